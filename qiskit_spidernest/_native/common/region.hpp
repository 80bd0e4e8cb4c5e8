// Commuting rotations as a gadget matrix, and the Clifford that a nest of them amounts to.
#pragma once

#include <optional>
#include <vector>

#include "common/pauli.hpp"

namespace spidernest {

// Each axis is, up to sign, the product of the basis axes that its row names.
struct Coordinates {
    std::vector<int> basis;  // the earliest independent axes, as indices
    std::vector<Bits> rows;
};

Coordinates coordinates_of(const std::vector<const Pauli*>& axes);

// exp(i π/4 eighths) times some commuting quarter turns.
struct Leftover {
    std::vector<QuarterTurn> turns;
    int eighths = 0;
};

// The T rotations about the first `num_removed` of these commuting axes, divided by those about
// the rest. Empty unless that is a Clifford, that is, unless the matrix is semi-triorthogonal.
std::optional<Leftover> leftover_of(const std::vector<const Pauli*>& axes, int num_removed);

}  // namespace spidernest
