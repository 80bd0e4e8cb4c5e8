#include "synthesis/reducer.hpp"

namespace spidernest {
namespace {

// Twice the links that it takes to clear a wire of a homing's letters, or to fill its own wire.
int wire_cost(Letter first, Letter second, bool is_home, bool has_second) {
    const bool any = first | second, both = anticommute(first, second);
    if (!is_home) return 2 * any + both;
    return has_second ? (both ? 0 : any ? 1 : 3) : 2 * !any;
}

}  // namespace

Reducer::Reducer(Board& board, const Topology& topology, Random& random, Budget& budget)
    : board_(board),
      topology_(topology),
      random_(random),
      budget_(budget),
      usable_(board.num_wires(), true),
      locked_(board.num_wires()) {}

std::int64_t Reducer::growth(const Step& link) const {
    const int a = link.wire, b = int(link.other);
    std::int64_t sum = 0;
    for (const auto [w, rows, factor] : interests) {
        // A row that fires just one end loses a wire if it had both, and otherwise gains one.
        const Word changed =
            (board_.firing(a, link.letter, w) ^ board_.firing(b, link.other_letter, w)) & rows;
        if (!changed) continue;
        const Word both = (board_.x(a)[w] | board_.z(a)[w]) & (board_.x(b)[w] | board_.z(b)[w]);
        sum += factor * (count_ones(changed) - 2 * count_ones(changed & both));
    }
    return sum;
}

void Reducer::offer(const Step& link) {
    const int a = link.wire, b = int(link.other);
    if ((locked_[a] && locked_[a] != link.letter) ||
        (locked_[b] && locked_[b] != link.other_letter))
        return;
    if (topology_.has_only_cx() && !make_cx(link.letter, link.other_letter)) return;
    const std::int64_t score = 256 * growth(link) + random_.below(256);
    if (offered_++ == 0 || score < best_score_) best_ = link, best_score_ = score;
}

bool Reducer::has_enough() const {
    return offered_ > 0 && offered_ * (12 + 6 * std::ssize(interests)) >= work_per_link;
}

Step Reducer::take_best() {
    const int scored = int(interests.size());
    budget_.spend(std::exchange(offered_, 0) * (12 + 6 * scored) + 100 + 3 * board_.num_wires());
    if (budget_.interrupted()) work_per_link = least_work_per_link;
    return best_;
}

// The links that clear the row from one wire by way of another, or else fill that other.
void Reducer::offer_removals(int row, int from, int into) {
    const Letter source = board_.letter(row, from), sink = board_.letter(row, into);
    for (Letter p = 1; p < 4; ++p)
        for (Letter q = 1; q < 4; ++q)
            if (sink ? p == source && q != sink : p != source) offer(Step::link(from, p, into, q));
}

int Reducer::distance(int row, int weight) const {
    if (topology_.is_complete() || weight < 2) return weight - 1;
    budget_.spend(20 * board_.num_wires());
    return 2 * int(topology_.tree(board_.support(row), usable_).size()) + 1 - weight;
}

void Reducer::shorten(int row, int home, const std::function<void(const Step&)>& play) {
    std::vector<int> wires = board_.support(row);
    random_.shuffle(wires);
    if (!topology_.is_complete()) {
        if (home >= 0) std::erase(wires, home), wires.insert(wires.begin(), home);
        return fold_tree(row, home, topology_.tree(wires, usable_), play);
    }
    for (int size = int(wires.size()); size > 1; --size) {
        for (int gap = 1; gap < size; ++gap)
            for (int i = 0; i < size && !has_enough(); ++i)
                offer_removals(row, wires[i], wires[(i + gap) % size]);
        const Step link = take_best();
        play(link);
        std::erase(wires, link.wire);
        random_.shuffle(wires);
    }
}

// Clears the row from the leaves inwards.
void Reducer::fold_tree(int row, int home, std::vector<Topology::Edge> edges,
                        const std::function<void(const Step&)>& play) {
    std::vector<int> degree(board_.num_wires());
    for (auto [child, parent] : edges) ++degree[child], ++degree[parent];
    while (!edges.empty()) {
        for (auto [child, parent] : edges) {
            if (degree[child] == 1) offer_removals(row, child, parent);
            if (degree[parent] == 1 && parent != home) offer_removals(row, parent, child);
            if (has_enough()) break;
        }
        const Step link = take_best();
        play(link);
        if (board_.letter(row, link.wire)) continue;
        --degree[link.other];
        std::erase_if(
            edges, [&](auto edge) { return edge.first == link.wire || edge.second == link.wire; });
    }
}

int Reducer::homing_cost(const Homing& homing) const {
    const bool paired = homing.second_row >= 0;
    int cost = 0;
    for (int wire = 0; wire < board_.num_wires(); ++wire)
        cost += wire_cost(board_.letter(homing.row, wire),
                          paired ? board_.letter(homing.second_row, wire) : 0, wire == homing.wire,
                          paired);
    return cost;
}

void Reducer::home_freely(const Homing& homing) {
    struct Holding {
        int wire;
        Letter first, second;
    };
    const bool paired = homing.second_row >= 0;
    auto read = [&](int wire) {
        return Holding{wire, board_.letter(homing.row, wire),
                       paired ? board_.letter(homing.second_row, wire) : Letter(0)};
    };
    auto cost = [&](const Holding& held) {
        return wire_cost(held.first, held.second, held.wire == homing.wire, paired);
    };
    std::vector<Holding> held;
    for (int wire = 0; wire < board_.num_wires(); ++wire) held.push_back(read(wire));
    while (true) {
        std::erase_if(held, [&](const Holding& h) { return h.wire != homing.wire && !cost(h); });
        if (held.size() == 1) return;
        random_.shuffle(held);
        for (std::size_t j = 1; j < held.size() && !has_enough(); ++j)
            for (std::size_t i = 0; i < j && !has_enough(); ++i)
                for (int letters = 0; letters < 9; ++letters) {
                    Holding a = held[i], b = held[j];
                    const Step link = Step::link(a.wire, 1 + letters / 3, b.wire, 1 + letters % 3);
                    link.conjugate(a.first, b.first);
                    link.conjugate(a.second, b.second);
                    if (cost(a) + cost(b) + 2 <= cost(held[i]) + cost(held[j])) offer(link);
                }
        const Step link = take_best();
        play_bridged(link);
        for (Holding& h : held)
            if (h.wire == link.wire || h.wire == link.other) h = read(h.wire);
    }
}

void Reducer::play_bridged(const Step& link) {
    if (topology_.joins(link.wire, int(link.other))) return board_.play(link);
    const std::vector<char> every_wire(board_.num_wires(), true);
    const auto path = topology_.tree(std::array{link.wire, int(link.other)}, every_wire);
    const int last = int(path.size()) - 1;
    auto hop = [&](int i) {
        board_.play(Step::link(path[i].second, i == 0 ? link.letter : letter_z, path[i].first,
                               i == last ? link.other_letter : letter_x));
    };
    for (int start : {0, 1}) {
        for (int i = start; i < last; ++i) hop(i);
        for (int i = last; i >= start; --i) hop(i);
    }
}

void Reducer::bring_home(std::vector<Homing> homings) {
    const auto is_paired = [](const Homing& homing) { return homing.second_row >= 0; };
    // Trees avoid finished wires, which is possible when every wire is to be finished.
    const bool by_trees =
        !topology_.is_complete() && std::ranges::count_if(homings, is_paired) == board_.num_wires();
    random_.shuffle(homings);
    while (!homings.empty()) {
        const std::vector<char> allowed = by_trees ? topology_.removable(usable_) : usable_;
        const bool pairs_left = std::ranges::any_of(homings, is_paired);
        auto next = homings.end();
        int least = 0;
        std::int64_t compared = 0;
        for (auto homing = homings.begin(); homing != homings.end(); ++homing) {
            if (!allowed[homing->wire] || is_paired(*homing) != pairs_left) continue;
            const int cost = homing_cost(*homing);
            budget_.spend(2 * board_.num_wires());
            if (next == homings.end() || cost < least) next = homing, least = cost;
            if (cost == 0 || ++compared * board_.num_wires() > 8 * work_per_link) break;
        }
        if (by_trees) {
            for (int row : {next->row, next->second_row}) {
                shorten(row, next->wire, [&](const Step& link) { board_.play(link); });
                locked_[next->wire] = board_.letter(row, next->wire);
            }
        } else {
            home_freely(*next);
        }
        if (pairs_left)
            usable_[next->wire] = false;
        else
            locked_[next->wire] = board_.letter(next->row, next->wire);
        homings.erase(next);
    }
    std::ranges::fill(usable_, true);
    std::ranges::fill(locked_, 0);
}

}  // namespace spidernest
