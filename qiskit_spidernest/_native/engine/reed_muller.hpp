// The exact optimum for a gadget matrix of at most six columns.
#pragma once

#include "common/bits.hpp"
#include "common/budget.hpp"

namespace spidernest {

inline constexpr int most_exact_columns = 6;

// Bit x of `word` says that row x is present. Returns the lightest word that differs from it by a
// word of the Reed-Muller code RM(n - 4, n), not counting the zero row, which comes back clear.
Word decode_reed_muller(Word word, int n, Budget& budget);

}  // namespace spidernest
