// The cubic signature of a gadget matrix, and a basis in which it has few terms.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "common/bits.hpp"
#include "common/budget.hpp"

namespace spidernest {

using Triple = std::array<std::int32_t, 3>;

// The triples i <= j <= k of columns whose product has odd weight, leaving out (i, j, j) for
// i < j, which repeats (i, i, j). Empty if there are more than `most`.
std::optional<std::vector<Triple>> odd_triples(const std::vector<Bits>& rows, int columns,
                                               std::size_t most);

// Adds columns to one another while that makes them lighter.
void lighten(std::vector<Bits>& columns, Budget& budget);

}  // namespace spidernest
