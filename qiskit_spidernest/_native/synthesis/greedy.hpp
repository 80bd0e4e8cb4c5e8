// Greedy synthesis of a whole task, at any width and on any topology.
#pragma once

#include "synthesis/reducer.hpp"

namespace spidernest {

// Takes about `work`, if that is enough, and finishes even when interrupted.
Network synthesise_greedily(const Task& task, const Topology& topology, std::int64_t work,
                            Random& random, Budget& budget);

// The same, for when there is a network already: gives up if interrupted or beyond `max_links`.
std::optional<Network> try_greedily(const Task& task, const Topology& topology, std::int64_t work,
                                    int max_links, Random& random, Budget& budget);

}  // namespace spidernest
