#include "synthesis/hull.hpp"

#include <ranges>

#include "synthesis/network.hpp"

namespace spidernest {
namespace {

// A gate, or a fence with its pins.
struct Unit {
    GateSpan rows;
    bool is_member, follows = false, precedes = false;
};

// What some gates do on each wire, which decides what commutes with them all.
class Shadow {
public:
    explicit Shadow(int num_qubits) : letters_(num_qubits) {}

    // Takes the unit in if it is a member or fails to commute, and says whether it did.
    bool catches(const Unit& unit) {
        const bool is_fence = unit.rows[0].op == Op::FENCE;
        bool caught = unit.is_member || (is_fence && has_fence_);
        for_each_wire(unit, [&](std::uint8_t& known, Letter axis) {
            caught |= axis ? known & ~(1 << axis) : known;
        });
        if (!caught) return false;
        for_each_wire(unit, [](std::uint8_t& known, Letter axis) { known |= 1 << axis; });
        has_fence_ |= is_fence;
        return true;
    }

private:
    template <class Visit>
    void for_each_wire(const Unit& unit, Visit visit) {
        for (const Gate& gate : unit.rows) {
            if (gate.op != Op::FENCE) visit(letters_[gate.qubit], axis_on(gate, gate.qubit));
            if (gate.is_two_qubit()) visit(letters_[gate.other], axis_on(gate, gate.other));
        }
    }

    std::vector<std::uint8_t> letters_;
    bool has_fence_ = false;
};

}  // namespace

std::pair<std::size_t, std::size_t> gather_hull(int num_qubits, Gates& gates, const Nest& nest) {
    std::vector<Id> named = nest.first;
    for (const auto& [id, factors] : nest.second)
        named.insert(named.end(), factors.begin(), factors.end());
    std::ranges::sort(named);
    Word filter = 0;
    for (Id id : named) filter |= Word{1} << (id & 63);
    auto is_member = [&](const Gate& gate) {
        return gate.is_t() && filter >> (gate.other & 63) & 1 &&
               std::ranges::binary_search(named, gate.other);
    };
    const auto first = std::ranges::find_if(gates, is_member);
    if (first == gates.end()) return {};
    const Gates between(first, std::ranges::find_if(gates | std::views::reverse, is_member).base());

    std::vector<Unit> units;
    for (auto row = between.begin(); row != between.end(); row += units.back().rows.size()) {
        const auto end =
            std::find_if(row + 1, between.end(), [](auto& gate) { return gate.op <= Op::FENCE; });
        units.push_back({{row, end}, is_member(*row)});
    }
    Shadow forwards(num_qubits), backwards(num_qubits);
    for (Unit& unit : units) unit.follows = forwards.catches(unit);
    for (Unit& unit : units | std::views::reverse) unit.precedes = backwards.catches(unit);

    auto next = first;
    auto write = [&](auto wanted) {
        for (const Unit& unit : units)
            if (wanted(unit)) next = std::ranges::copy(unit.rows, next).out;
        return std::size_t(next - gates.begin());
    };
    const std::size_t begin = write([](const Unit& unit) { return !unit.follows; });
    const std::size_t end = write([](const Unit& unit) { return unit.follows && unit.precedes; });
    write([](const Unit& unit) { return unit.follows && !unit.precedes; });
    return {begin, end};
}

}  // namespace spidernest
