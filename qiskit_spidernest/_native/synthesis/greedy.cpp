#include "synthesis/greedy.hpp"

#include <map>

namespace spidernest {
namespace {

class Greedy {
public:
    Greedy(const Task& task, const Topology& topology, GreedyEffort effort, Random& random,
           Budget& budget)
        : task_(task),
          topology_(topology),
          board_(task),
          reducer_(board_, topology, random, budget),
          budget_(budget),
          end_of_work_(budget.spent() + effort.work),
          horizon_(effort.horizon),
          near_pull_(12 << random.below(3)),
          weights_(64 * board_.words()),
          blockers_(weights_.size()),
          pending_(board_.words()) {}

    std::optional<Network> run(std::optional<int> max_links) && {
        max_links_ = max_links;
        const std::span<const Node> nodes = task_.nodes;
        int row = 0;
        for (auto start = nodes.begin();;) {
            const auto fence =
                std::ranges::find(start, nodes.end(), Node::Kind::FENCE, &Node::kind);
            play_rotations({start, fence}, row);
            if (gives_up()) return std::nullopt;
            row += int(fence - start);
            if (fence == nodes.end()) break;
            play_fence(*fence, row);
            row += int(fence->pins.size());
            start = fence + 1;
        }
        std::vector<Homing> homings;
        for (int wire = 0; wire < task_.num_wires; ++wire)
            homings.push_back(
                {wire, board_.frame_row(wire, letter_x), board_.frame_row(wire, letter_z)});
        board_.retire_before(board_.frame_row(0, letter_x));
        reducer_.interests.clear();
        add_frame_interest();
        pace();
        reducer_.bring_home(std::move(homings));
        return std::move(board_).finish();
    }

private:
    bool gives_up() const {
        return max_links_ &&
               (std::ssize(board_.steps()) - done_ > *max_links_ || budget_.interrupted());
    }

    // Shares the work that is left among the links that seem to be left.
    void pace() {
        const std::int64_t wires = task_.num_wires, played = std::ssize(board_.steps());
        const std::int64_t left = std::ssize(task_.nodes) - done_;
        const std::int64_t links = left * (played + 30) / (done_ + 10) + wires * wires / 4 + 1;
        const std::int64_t share =
            std::max<std::int64_t>(end_of_work_ - budget_.spent(), 0) / links;
        reducer_.work_per_link = Reducer::least_work_per_link + (budget_.interrupted() ? 0 : share);
    }

    void add_frame_interest() {
        for (int w = board_.frame_row(0, letter_x) / 64; w < board_.words(); ++w)
            reducer_.interests.push_back({w, ~Word{0}, 1});
    }

    template <class Visit>
    void for_each_pending(Visit visit, auto select) const {
        for (int w = oldest_ / 64; w < words_for(admitted_); ++w)
            for (Word rest = pending_[w] & select(w); rest; rest &= rest - 1)
                visit(64 * w + std::countr_zero(rest));
    }

    void admit(int row) {
        const std::vector<int> wires = board_.support(row);
        weights_[row] = int(wires.size());
        for (int w = oldest_ / 64; w < words_for(row); ++w) {
            Word conflicts = 0;
            for (int wire : wires) conflicts ^= board_.firing(wire, board_.letter(row, wire), w);
            blockers_[row] += count_ones(conflicts & pending_[w]);
        }
        flip_bit(pending_.data(), row);
        budget_.spend(100 + 2 * task_.num_wires + weights_[row] * (row - oldest_) / 32);
    }

    void execute(int row, Id id) {
        const int wire = board_.support(row)[0];
        const Letter axis = board_.letter(row, wire);
        board_.play(Step::rotation(wire, axis, id));
        flip_bit(pending_.data(), row);
        for_each_pending([&](int later) { --blockers_[later]; },
                         [&](int w) { return board_.firing(wire, axis, w); });
        while (oldest_ < admitted_ && !test_bit(pending_.data(), oldest_)) ++oldest_;
        board_.retire_before(oldest_);
        ++done_;
    }

    void play_link(const Step& link) {
        const int a = link.wire, b = int(link.other);
        auto changed = [&](int w) {
            return board_.firing(a, link.letter, w) ^ board_.firing(b, link.other_letter, w);
        };
        for_each_pending(
            [&](int row) {
                weights_[row] += board_.letter(row, a) && board_.letter(row, b) ? -1 : 1;
            },
            changed);
        board_.play(link);
        budget_.spend(board_.words() - oldest_ / 64 + (admitted_ - oldest_) / 2);
    }

    // The rotations that nothing blocks, lightest first.
    std::vector<int> front(std::size_t limit) {
        std::vector<std::pair<int, int>> ranked;
        for_each_pending(
            [&](int row) {
                if (!blockers_[row]) ranked.emplace_back(weights_[row], row);
            },
            [](int) { return ~Word{0}; });
        budget_.spend(300 + (admitted_ - oldest_) / 16 + 10 * ranked.size());
        limit = std::min(limit, ranked.size());
        std::ranges::partial_sort(ranked, ranked.begin() + limit);
        std::vector<int> rows;
        for (std::size_t i = 0; i < limit; ++i) rows.push_back(ranked[i].second);
        return rows;
    }

    void take_interest(std::span<const int> nearest) {
        reducer_.interests.clear();
        add_frame_interest();
        for (int w = oldest_ / 64; w < words_for(admitted_); ++w)
            if (pending_[w]) reducer_.interests.push_back({w, pending_[w], 1});
        for (std::size_t rank = 0; rank < nearest.size(); ++rank)
            reducer_.interests.push_back({nearest[rank] / 64, Word{1} << nearest[rank] % 64,
                                          2 + near_pull_ / int(rank + 2)});
    }

    // Time is up, and even the least search would take more than a moment.
    bool must_hurry() {
        return budget_.interrupted() && topology_.is_complete() &&
               (std::ssize(task_.nodes) - done_) * task_.num_wires > 200'000;
    }

    // Links chosen blindly would scramble the other rows, so each is undone.
    void hurry(std::span<const Node> nodes, int first_row) {
        for (int row = oldest_; row < first_row + std::ssize(nodes); ++row)
            if (row >= admitted_ || test_bit(pending_.data(), row))
                board_.play_ladder(row, nodes[row - first_row].id);
    }

    void play_rotations(std::span<const Node> nodes, int first_row) {
        const int end = first_row + int(nodes.size());
        for (oldest_ = admitted_ = first_row; oldest_ < end && !gives_up();) {
            pace();
            if (must_hurry()) return hurry(nodes, first_row);
            const int horizon = int(std::min<std::int64_t>(reducer_.work_per_link / 2, horizon_));
            for (; admitted_ < std::min(end, oldest_ + horizon); ++admitted_) admit(admitted_);
            const std::vector<int> nearest = front(16);
            int row = nearest[0], least = reducer_.distance(row, weights_[row]);
            for (int other : nearest)
                if (weights_[other] <= least)
                    if (int d = reducer_.distance(other, weights_[other]); d < least)
                        row = other, least = d;
            if (least > 0) take_interest(nearest);
            if (least > 0) reducer_.shorten(row, -1, [&](const Step& link) { play_link(link); });
            execute(row, nodes[row - first_row].id);
        }
    }

    void play_fence(const Node& fence, int first_row) {
        std::map<int, Homing> by_wire;
        int row = first_row;
        for (const Gate& pin : task_.pins.at(fence.id)) {
            const auto [known, fresh] =
                by_wire.try_emplace(int(pin.qubit), Homing{int(pin.qubit), row});
            const Pauli& first = fence.pins[known->second.row - first_row];
            if (!fresh && first.anticommutes(fence.pins[row - first_row]))
                known->second.second_row = row;
            ++row;
        }
        std::vector<Homing> homings;
        for (const auto& [wire, homing] : by_wire) homings.push_back(homing);
        reducer_.interests.clear();
        add_frame_interest();
        for (int w = first_row / 64; w < words_for(row); ++w)
            reducer_.interests.push_back(
                {w, ~Word{0} << (w == first_row / 64 ? first_row % 64 : 0), 1});
        pace();
        reducer_.bring_home(std::move(homings));
        board_.play(Step::fence(fence.id));
        ++done_;
    }

    const Task& task_;
    const Topology& topology_;
    Board board_;
    Reducer reducer_;
    Budget& budget_;
    std::int64_t end_of_work_, done_ = 0;
    int horizon_;
    std::optional<int> max_links_;
    int near_pull_;  // how much the next few rotations count, against all other rows
    // Only the rotations from the oldest pending one up to a horizon are looked at.
    int oldest_ = 0, admitted_ = 0;
    std::vector<int> weights_, blockers_;
    std::vector<Word> pending_;
};

}  // namespace

Network synthesise_greedily(const Task& task, const Topology& topology, GreedyEffort effort,
                            Random& random, Budget& budget) {
    return *Greedy(task, topology, effort, random, budget).run(std::nullopt);
}

std::optional<Network> try_greedily(const Task& task, const Topology& topology, GreedyEffort effort,
                                    int max_links, Random& random, Budget& budget) {
    return Greedy(task, topology, effort, random, budget).run(max_links);
}

}  // namespace spidernest
