// Testing a pair costs the cube of the rank, but m points need only about √(2m) dimensions for
// their products to stay as independent as they were. So the kernel searches a random projection.
// Every move survives it; the few that it invents are caught by `is_valid_move`.
#pragma once

#include <vector>

#include "common/bits.hpp"
#include "common/budget.hpp"
#include "common/random.hpp"

namespace spidernest {

// One more than the highest column that any point uses.
int columns_of(const std::vector<Bits>& points);

int sketch_dimension(int num_points);

std::vector<Bits> sketch(const std::vector<Bits>& points, int dimension, Random& random,
                         Budget& budget);

// Exactly: whether adding z to the subset inserts a nest. For z = 0, whether that holds for any z.
bool is_valid_move(const std::vector<Bits>& points, const Bits& subset, const Bits& z,
                   Budget& budget);

}  // namespace spidernest
