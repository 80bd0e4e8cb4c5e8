// Runs of steps that lower the T-count.
#pragma once

#include "common/budget.hpp"
#include "common/rotation_list.hpp"

namespace spidernest {

using Improvement = std::vector<Nest>;

// The work that making one step takes.
inline std::int64_t cost_of_step(const RotationList& list) { return 4000 + 40 * list.nodes.size(); }

// Makes all the steps or, if one is invalid, none.
bool apply_all(RotationList& list, const Improvement& steps);

// Drops the steps that the gain does not depend on. They would only scramble the axes, which costs
// two-qubit gates, and lengthen the certificate.
Improvement pruned(const RotationList& start, Improvement steps, Budget& budget);

}  // namespace spidernest
