// From gates and nests to the cheapest gates that can be found.
#pragma once

#include "common/budget.hpp"
#include "synthesis/network.hpp"
#include "synthesis/tidy.hpp"
#include "synthesis/topology.hpp"

namespace spidernest {

// The gates must respect the topology.
Rewritten realise(int num_qubits, GateSpan gates, std::span<const Nest> nests,
                  const Topology& topology, std::uint64_t seed, Budget& budget);

}  // namespace spidernest
