#include "synthesis/beam.hpp"

#include <climits>

#include "synthesis/link_scores.hpp"
#include "synthesis/puzzle.hpp"

namespace spidernest {
namespace {

// Layer d of the search holds the most promising positions that d links lead to.
template <class Mask>
class Beam {
public:
    Beam(Random& random, Budget& budget) : random_(random), budget_(budget) {}

    std::optional<Network> search(const BeamRequest& request) {
        start(request);
        int record = INT_MAX, stalled = 0;
        for (int links = 0; !layer_[0].solved; ++links) {
            if (links == request.max_links || budget_.interrupted()) return std::nullopt;
            const Position& best = *std::ranges::min_element(layer_, {}, &Position::cost);
            if (best.cost < record) record = best.cost, stalled = 0;
            if (++stalled > patience) {
                if (request.max_links - links < patience) return std::nullopt;
                layer_ = {Position(best)};
                if (!force_progress(links, request.max_links)) return std::nullopt;
                record = INT_MAX;
                --links;
                continue;
            }
            moves_.clear();
            threshold_ = INT_MAX / 2;
            for (int index = 0; index < int(layer_.size()); ++index) propose_moves(index);
            if (!advance(request.max_links - links - 1)) return std::nullopt;
        }
        return replay(layer_[0].history);
    }

private:
    static constexpr int patience = 6;        // layers without a new lowest cost
    static constexpr int least_horizon = 64;  // rotations that a position looks at
    static constexpr int slack = 80;          // the most that a link may raise the cost

    struct Row {
        Axis<Mask> axis;
        std::uint16_t rotation, blockers;  // unused in the frame's rows
    };
    // Three rows for each wire of the frame come first, then the rotations within the horizon.
    struct Position {
        Row* rows;
        int size, admitted, cost, history;
        int least_links;  // a lower bound on what is still needed
        bool solved;
        std::uint64_t signature;
    };
    struct Link {
        std::uint8_t a, p, b, q;
    };
    struct Move {
        std::int64_t rank;  // unique, so that every sort agrees
        int parent;
        Link link;
    };

    void start(const BeamRequest& request) {
        request_ = &request;
        wires_ = int(request.partners.size());
        puzzle_.load(wires_, request.steps);
        const int count = int(puzzle_.rotations.size());
        budget_.spend(1000 + 30 * request.steps.size() + 2 * count * count);
        capacity_ = 3 * wires_ + std::min(count, std::max(least_horizon, 2 * puzzle_.widest_layer));
        for (auto& pool : pools_) pool.resize(std::size_t(request.width + 1) * capacity_);
        history_.clear();
        salt_ = random_.next();
        // Later rotations are kept as products of the frame's rows, which every position has.
        factors_.assign(count, {});
        for (int index = capacity_ - 3 * wires_; index < count; ++index)
            for (int wire = 0; wire < wires_; ++wire) {
                const auto axis = puzzle_.rotations[index].axis;
                const Letter letter = axis.anticommutes(puzzle_.frame[wire][letter_z]) * letter_x |
                                      axis.anticommutes(puzzle_.frame[wire][letter_x]) * letter_z;
                factors_[index] = factors_[index] ^ Axis<Mask>::on(wire, letter);
            }
        layer_ = {root(nullptr)};
    }

    Position root(Steps* log) {
        Row* rows = pools_[0].data();
        int size = 0, admitted = 0;
        for (const auto& letters : puzzle_.frame)
            for (Letter letter = 1; letter < 4; ++letter) rows[size++] = {letters[letter], 0, 0};
        for (; size < capacity_; ++size, ++admitted)
            rows[size] = admit(admitted, puzzle_.rotations[admitted].axis, rows, size);
        return play({rows, size, admitted, 0, -1, 0, false, 0}, {}, rows, log);
    }

    Row admit(int rotation, Axis<Mask> axis, const Row* rows, int size) const {
        int blockers = 0;
        for (int i = 3 * wires_; i < size; ++i)
            blockers += puzzle_.precedes(rows[i].rotation, rotation);
        return {axis, std::uint16_t(rotation), std::uint16_t(blockers)};
    }

    // Makes a link, then every rotation that is free and on one wire. `rows` may be the parent's.
    Position play(const Position& parent, Link link, Row* rows, Steps* log) {
        const Potential& potential = request_->potential;
        const auto a = Axis<Mask>::on(link.a, link.p), b = Axis<Mask>::on(link.b, link.q);
        int cost = 0, size = 0, most_excess = 0, admitted = parent.admitted;
        std::uint64_t signature = 0;
        Mask untidy = 0;
        for (int wire = 0; wire < wires_; ++wire)
            for (int letter = 0; letter < 3; ++letter, ++size) {
                const auto axis = rows[size].axis = parent.rows[size].axis.conjugated(a, b);
                const Mask wrong = axis.support() ^ Mask(Mask{1} << wire);
                const int excess = weight_of(wrong);
                cost += potential.of_frame_row(excess);
                most_excess = std::max(most_excess, excess);
                untidy |= wrong;
                signature = std::rotl(signature, 11) * 5 + wrong;
            }
        int finished = 0;
        auto place = [&](Row row) {
            const Mask support = row.axis.support();
            const int excess = weight_of(support) - 1;
            if ((excess | row.blockers) == 0) {
                finished_[finished++] = row.rotation;
                const int wire = std::countr_zero(support);
                const Id id = puzzle_.rotations[row.rotation].id;
                if (log) log->push_back(Step::rotation(wire, row.axis.letter(wire), id));
                return;
            }
            cost += potential.of_rotation(excess, row.blockers);
            most_excess = std::max(most_excess, excess);
            signature += (salt_ | 1) * (row.rotation + 1) * (row.rotation + 1);
            rows[size++] = row;
        };
        for (int i = size; i < parent.size; ++i) {
            Row row = parent.rows[i];
            row.axis = row.axis.conjugated(a, b);
            for (int j = 0; j < finished; ++j)
                row.blockers -= puzzle_.precedes(finished_[j], row.rotation);
            place(row);
        }
        const int count = int(puzzle_.rotations.size());
        for (; size < capacity_ && admitted < count; ++admitted) {
            Axis<Mask> axis;
            for (int wire = 0; wire < wires_; ++wire)
                if (Letter letter = factors_[admitted].letter(wire))
                    axis = axis ^ rows[3 * wire + letter - 1].axis;
            place(admit(admitted, axis, rows, size));
            budget_.spend(size);
        }
        cost += (count - admitted) * potential.unfinished();
        budget_.spend(40 + 6 * size);
        return {rows,
                size,
                admitted,
                cost,
                parent.history,
                std::max(most_excess, (weight_of(untidy) + 1) / 2),
                !untidy && size == 3 * wires_,
                mix(signature ^ salt_)};
    }

    void score_links(const Position& position) {
        const Potential& potential = request_->potential;
        scores_.clear(wires_);
        int touched = 0;
        auto add = [&](Axis<Mask> axis, Mask wrong, int excess, auto cost) {
            const int now = cost(excess), gain = excess ? cost(excess - 1) - now : 0;
            const int loss = cost(excess + 1) - now;
            if ((gain | loss) == 0) return;
            scores_.add(axis.x, axis.z, wrong, gain, loss);
            touched += excess + 3;
        };
        for (int i = 0; i < 3 * wires_; ++i) {
            const auto axis = position.rows[i].axis;
            const Mask wrong = axis.support() ^ Mask(Mask{1} << i / 3);
            add(axis, wrong, weight_of(wrong), [&](int e) { return potential.of_frame_row(e); });
        }
        for (int i = 3 * wires_; i < position.size; ++i) {
            const Row& row = position.rows[i];
            add(row.axis, row.axis.support(), weight_of(row.axis.support()) - 1,
                [&](int e) { return potential.of_rotation(e, row.blockers); });
        }
        scores_.finish();
        budget_.spend(touched * (2 + sizeof(Mask)) * 3 / 4 + wires_ * (60 + wires_));
    }

    template <class Visit>
    void for_each_link(const int& limit, Visit visit) const {
        scores_.for_each_within(limit, request_->only_cx,
                                [&](int a, Letter p, int b, Letter q, int change) {
                                    if (request_->partners[a] >> b & 1)
                                        visit(Link{std::uint8_t(a), p, std::uint8_t(b), q}, change);
                                });
    }

    void keep_best_moves() {
        const std::size_t wanted = 2 * request_->width + 1;
        if (moves_.size() <= wanted) return;
        std::ranges::nth_element(moves_, moves_.begin() + wanted, {}, &Move::rank);
        threshold_ = int(moves_[wanted].rank >> 32);
        budget_.spend(25 * moves_.size());
        moves_.resize(wanted);
    }

    void propose_moves(int index) {
        const Position& position = layer_[index];
        score_links(position);
        // A move that is much worse than standing still is not worth the sorting.
        int limit = std::min(threshold_ - position.cost, slack);
        for_each_link(limit, [&](Link link, int change) {
            const std::uint32_t tie_break = std::uint32_t(++serial_ * 0x9e3779b1);
            moves_.push_back({std::int64_t(position.cost + change) << 32 | tie_break, index, link});
            if (std::ssize(moves_) < 4 * request_->width + 8) return;
            keep_best_moves();
            limit = threshold_ - position.cost;
        });
    }

    Position play_and_record(const Position& parent, Link link, Row* rows) {
        Position child = play(parent, link, rows, nullptr);
        history_.emplace_back(std::exchange(child.history, int(history_.size())), link);
        return child;
    }

    bool advance(int links_left) {
        keep_best_moves();
        std::ranges::sort(moves_, {}, &Move::rank);
        budget_.spend(45 * moves_.size());
        std::swap(pools_[0], pools_[1]);
        std::swap(layer_, parents_);
        layer_.clear();
        for (const Move& move : moves_) {
            Row* rows = pools_[0].data() + layer_.size() * capacity_;
            const Position child = play_and_record(parents_[move.parent], move.link, rows);
            if (child.solved) return layer_ = {child}, true;
            std::uint64_t& seen = seen_[child.signature % seen_.size()];
            if (child.least_links > links_left || seen == child.signature) {
                history_.pop_back();
                continue;
            }
            seen = child.signature;
            layer_.push_back(child);
            if (std::ssize(layer_) == request_->width) break;
        }
        return !layer_.empty();
    }

    // Leaves a local minimum by finishing the lightest free rotation, or else a wire of the frame.
    bool force_progress(int& links, int max_links) {
        Position& position = layer_[0];
        int target = -1, least = INT_MAX;
        for (int i = 3 * wires_; i < position.size; ++i)
            if (const int weight = weight_of(position.rows[i].axis.support());
                !position.rows[i].blockers && weight < least)
                target = position.rows[i].rotation, least = weight;
        const bool rotating = target >= 0;
        // The wires that the target still has to gain or lose, after a link.
        auto excess = [&](int which, Link link) {
            const auto a = Axis<Mask>::on(link.a, link.p), b = Axis<Mask>::on(link.b, link.q);
            if (rotating)
                return weight_of(position.rows[which].axis.conjugated(a, b).support()) - 1;
            int sum = 0;
            for (int i = 3 * which; i < 3 * which + 3; ++i)
                sum += weight_of(
                    Mask(position.rows[i].axis.conjugated(a, b).support() ^ Mask{1} << which));
            return sum;
        };
        for (int wire = 0; wire < wires_ && !rotating; ++wire)
            if (const int sum = excess(wire, {}); sum && sum < least) target = wire, least = sum;
        while (true) {
            int which = target;
            if (rotating) {
                for (which = 3 * wires_;
                     which < position.size && position.rows[which].rotation != target;)
                    ++which;
                if (which == position.size) return true;
            }
            const int before = excess(which, {});
            if (before == 0) return true;
            score_links(position);
            Link best{};
            int lowest = INT_MAX;
            for_each_link(lowest, [&](Link link, int change) {
                if (change < lowest && excess(which, link) < before) best = link, lowest = change;
            });
            if (lowest == INT_MAX || links++ == max_links) return false;
            position = play_and_record(position, best, position.rows);
        }
    }

    Network replay(int history) {
        std::vector<Link> links;
        for (; history >= 0; history = history_[history].first)
            links.push_back(history_[history].second);
        Network network(wires_);
        Position position = root(&network.steps);
        for (; !links.empty(); links.pop_back()) {
            const Link link = links.back();
            network.steps.push_back(Step::link(link.a, link.p, link.b, link.q));
            position = play(position, link, position.rows, &network.steps);
        }
        for (int wire = 0; wire < wires_; ++wire)
            network.exits[wire] = Local::of(position.rows[3 * wire].axis.letter(wire),
                                            position.rows[3 * wire + 1].axis.letter(wire));
        return network;
    }

    Random& random_;
    Budget& budget_;
    const BeamRequest* request_ = nullptr;
    int wires_ = 0, capacity_ = 0, threshold_ = 0;
    std::uint64_t salt_ = 0, serial_ = 0;
    Puzzle<Mask> puzzle_;
    LinkScores<Mask> scores_;
    std::vector<Axis<Mask>> factors_;
    std::array<std::vector<Row>, 2> pools_;  // the rows of this layer and of the one before
    std::vector<Position> layer_, parents_;
    std::vector<Move> moves_;
    std::vector<std::pair<int, Link>> history_;  // the entry before, and the link made
    std::array<std::uint64_t, 4096> seen_{};
    std::array<std::uint16_t, Resynthesiser::max_rotations> finished_;
};

}  // namespace

struct Resynthesiser::Beams {
    Beam<std::uint8_t> tiny;
    Beam<std::uint16_t> small;
    Beam<std::uint32_t> medium;
    Beam<std::uint64_t> large;

    std::optional<Network> search(const BeamRequest& request) {
        const std::size_t wires = request.partners.size();
        if (wires <= 8) return tiny.search(request);
        if (wires <= 16) return small.search(request);
        return wires <= 32 ? medium.search(request) : large.search(request);
    }
};

Resynthesiser::Resynthesiser(Random& random, Budget& budget)
    : beams_(new Beams{{random, budget}, {random, budget}, {random, budget}, {random, budget}}) {}

Resynthesiser::~Resynthesiser() = default;

std::optional<Network> Resynthesiser::operator()(const BeamRequest& request, bool backwards) {
    if (!backwards) return beams_->search(request);
    const Steps reversed(request.steps.rbegin(), request.steps.rend());
    BeamRequest mirrored = request;
    mirrored.steps = reversed;
    const std::optional<Network> found = beams_->search(mirrored);
    if (!found) return std::nullopt;
    // Its exits are the start of the stretch, where letters must keep their names.
    Network network(int(found->exits.size()));
    std::ranges::transform(found->exits, network.exits.begin(), &Local::inverse);
    for (auto step = found->steps.rbegin(); step != found->steps.rend(); ++step)
        network.append(*step);
    return network;
}

}  // namespace spidernest
