#include "synthesis/realise.hpp"

#include "synthesis/greedy.hpp"
#include "synthesis/spelling.hpp"

namespace spidernest {

Rewritten realise(int num_qubits, GateSpan gates, const std::vector<Nest>& nests,
                  const Topology& topology, std::uint64_t seed, Budget& budget) {
    std::vector<const Nest*> all;
    for (const Nest& nest : nests) all.push_back(&nest);
    const Task task(num_qubits, gates, all);
    Random random(seed);
    Network given(num_qubits);
    given.append(gates);
    const Network fresh = synthesise_greedily(task, topology, budget.left(), random, budget);
    if (nests.empty() && given.links() <= fresh.links()) return tidy(num_qubits, gates);
    return spell(fresh.steps, task, gates);
}

}  // namespace spidernest
