#include "synthesis/topology.hpp"

#include <algorithm>
#include <stdexcept>

namespace spidernest {

Topology::Topology(int num_wires, std::span<const Edge> edges) : neighbours_(num_wires) {
    for (auto [a, b] : edges) {
        if (std::min(a, b) < 0 || std::max(a, b) >= num_wires || a == b)
            throw std::invalid_argument("an edge does not join two of the qubits");
        neighbours_[a].push_back(b);
        neighbours_[b].push_back(a);
    }
}

Topology Topology::of_cx_gates() {
    Topology topology;
    topology.only_cx_ = true;
    return topology;
}

bool Topology::joins(int a, int b) const {
    return is_complete() || std::ranges::find(neighbours_[a], b) != neighbours_[a].end();
}

std::vector<Topology::Edge> Topology::tree(std::span<const int> terminals,
                                           const std::vector<char>& usable) const {
    // Joins the nearest terminal to the tree, again and again.
    constexpr int far = 1 << 30;
    std::vector<int> distance(usable.size(), far), parent(usable.size()), queue{terminals[0]};
    std::vector<Edge> edges;
    distance[terminals[0]] = 0;
    while (true) {
        for (std::size_t head = 0; head < queue.size(); ++head)
            for (int next : neighbours_[queue[head]])
                if (usable[next] && distance[queue[head]] + 1 < distance[next]) {
                    distance[next] = distance[queue[head]] + 1;
                    parent[next] = queue[head];
                    queue.push_back(next);
                }
        int nearest = -1;
        for (int wire : terminals)
            if (distance[wire] && (nearest < 0 || distance[wire] < distance[nearest]))
                nearest = wire;
        if (nearest < 0) return edges;
        if (distance[nearest] == far)
            throw std::invalid_argument(
                "a rotation spans qubits that the coupling map does not connect");
        queue.clear();
        for (int wire = nearest; distance[wire]; wire = parent[wire]) queue.push_back(wire);
        std::ranges::reverse(queue);
        for (int wire : queue) distance[wire] = 0, edges.emplace_back(wire, parent[wire]);
    }
}

std::vector<char> Topology::removable(const std::vector<char>& usable) const {
    // The leaves of a breadth-first forest.
    std::vector<char> leaves = usable, seen(usable.size());
    for (int root = 0; root < int(usable.size()); ++root) {
        if (!usable[root] || seen[root]) continue;
        seen[root] = true;
        std::vector<int> queue{root};
        int branches = 0;
        for (std::size_t head = 0; head < queue.size(); ++head)
            for (int next : neighbours_[queue[head]])
                if (usable[next] && !seen[next]) {
                    seen[next] = true;
                    leaves[queue[head]] = false;
                    branches += head == 0;
                    queue.push_back(next);
                }
        leaves[root] = branches <= 1;
    }
    return leaves;
}

}  // namespace spidernest
