// From a network to gates: one-qubit Cliffords, signs and the global phase come back.
#pragma once

#include "synthesis/task.hpp"
#include "synthesis/tidy.hpp"

namespace spidernest {

// Exact but for the global phase.
Gates spell_quickly(const Steps& steps, const Task& task);

// `task` was made from `original`, and `steps` carry it out. Throws if they do not.
Rewritten spell(const Steps& steps, const Task& task, GateSpan original);

}  // namespace spidernest
