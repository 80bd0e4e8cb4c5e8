// A linear-time clean-up of Clifford gates.
#pragma once

#include "common/gates.hpp"

namespace spidernest {

// Some other gates equal exp(iπ/4 eighths) times these.
struct Rewritten {
    Gates gates;
    int eighths = 0;
};

// Cancels and shortens Clifford gates through what they commute with. The rest keep their order.
Rewritten tidy(int num_qubits, GateSpan gates);

}  // namespace spidernest
