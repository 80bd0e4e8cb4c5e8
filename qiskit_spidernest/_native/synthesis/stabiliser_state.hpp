// A stabiliser state that knows its global phase.
#pragma once

#include "common/frame.hpp"
#include "common/pauli.hpp"

namespace spidernest {

// The CH form of Bravyi et al. (arXiv:1808.00128): a phase, times a Clifford that fixes |0...0>,
// times Hadamard gates on some qubits, times a basis state. It starts as |0...0>.
class StabiliserState {
public:
    explicit StabiliserState(int num_qubits);

    void apply(const Gate& gate);  // ignores all but Clifford gates
    void apply(const QuarterTurn& turn);

    // The state is exp(iπ/4 eighths) |0...0>. Throws if it is not of that form.
    int eighths() const;

private:
    // The Paulis below act between the Hadamard gates and the Clifford.
    int move_basis_state(const Pauli& pauli, Bits& state) const;
    void apply_pauli(const Pauli& pauli);
    void apply_sum(const Pauli& first, const Pauli& second);  // over √2
    void prepend_fan_out(int control, const Bits& cx_targets, const Bits& cz_targets);
    void prepend_fan_in(const Bits& controls, int target);
    void prepend_s(int qubit, int count);

    int num_qubits_;
    Frame<Pauli> clifford_;
    Bits hadamards_, basis_state_;
    unsigned eighths_ = 0;
};

}  // namespace spidernest
