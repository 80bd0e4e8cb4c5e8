// The walk: draw a region, rewrite it if that costs nothing, merge, and draw again.
#pragma once

#include "common/budget.hpp"
#include "engine/improvement.hpp"

namespace spidernest {

// Walks until the budget is spent, in excursions of about `reach` visits that start from the best
// list so far. New rotations are numbered from `first_id` on.
std::vector<Improvement> walk(RotationList list, std::uint64_t seed, int reach, Id first_id,
                              Budget& budget);

}  // namespace spidernest
