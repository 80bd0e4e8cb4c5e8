// Which wires a link may join.
#pragma once

#include <span>
#include <utility>
#include <vector>

namespace spidernest {

class Topology {
public:
    using Edge = std::pair<int, int>;

    Topology() = default;  // every pair
    Topology(int num_wires, std::span<const Edge> edges);

    static Topology of_cx_gates();  // every pair, but only the links ZX and XZ

    bool has_only_cx() const { return only_cx_; }
    bool is_complete() const { return neighbours_.empty(); }
    bool joins(int a, int b) const;
    const std::vector<int>& neighbours(int wire) const { return neighbours_[wire]; }

    // A small tree that holds the terminals and only usable wires, as (child, parent) edges with
    // parents first. Its root is the first terminal. Throws if there is none.
    std::vector<Edge> tree(std::span<const int> terminals, const std::vector<char>& usable) const;

    // The usable wires whose loss would leave the other usable ones as connected as they are.
    std::vector<char> removable(const std::vector<char>& usable) const;

private:
    std::vector<std::vector<int>> neighbours_;
    bool only_cx_ = false;
};

}  // namespace spidernest
