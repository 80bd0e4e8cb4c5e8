// Greedy synthesis of a whole task, at any width and on any topology.
#pragma once

#include "synthesis/reducer.hpp"

namespace spidernest {

// Always finishes, and takes about `work` if that is enough.
Network synthesise_greedily(const Task& task, const Topology& topology, std::int64_t work,
                            Random& random, Budget& budget);

}  // namespace spidernest
