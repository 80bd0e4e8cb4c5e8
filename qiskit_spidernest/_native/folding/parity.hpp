// Sums of Boolean variables modulo 2.
#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

namespace spidernest {

// Variables are numbered in order of time, after the one that is always 1.
using Variable = int;
constexpr Variable one = 0;

// In increasing order.
struct Parity : std::vector<Variable> {
    using vector::vector;

    bool has(Variable variable) const { return std::binary_search(begin(), end(), variable); }

    Parity operator^(const Parity& other) const {
        Parity sum;
        sum.reserve(size() + other.size());
        std::ranges::set_symmetric_difference(*this, other, std::back_inserter(sum));
        return sum;
    }
    Parity& operator^=(const Parity& other) { return *this = *this ^ other; }

    void toggle(Variable variable) {
        const auto place = std::lower_bound(begin(), end(), variable);
        if (place != end() && *place == variable)
            erase(place);
        else
            insert(place, variable);
    }
};

}  // namespace spidernest
