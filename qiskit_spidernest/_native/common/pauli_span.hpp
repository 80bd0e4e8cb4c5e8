// The group that some Paulis generate, signs apart.
#pragma once

#include <vector>

#include "common/pauli.hpp"

namespace spidernest {

class PauliSpan {
public:
    int rank() const { return int(rows_.size()); }

    // Returns whether the span grew.
    bool insert(Pauli pauli) {
        for (int i = 0; i < rank(); ++i)
            if (pauli.has(pivots_[i])) pauli.x ^= rows_[i].x, pauli.z ^= rows_[i].z;
        const int pivot = pauli.first();
        if (pivot < 0) return false;
        pivots_.push_back(pivot);
        rows_.push_back(std::move(pauli));
        return true;
    }

    bool commutes_with(const Pauli& pauli) const {
        for (const Pauli& row : rows_)
            if (row.anticommutes(pauli)) return false;
        return true;
    }

private:
    std::vector<Pauli> rows_;
    std::vector<int> pivots_;
};

}  // namespace spidernest
