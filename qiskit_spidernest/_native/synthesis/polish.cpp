#include "synthesis/polish.hpp"

#include <numeric>

namespace spidernest {
namespace {

bool fits_beam(const Window& window) {
    return std::ssize(window.wires()) <= Resynthesiser::max_wires &&
           std::ssize(window.steps()) - window.links() <= Resynthesiser::max_rotations;
}

int pick(Random& random, std::initializer_list<int> choices) {
    return choices.begin()[random.below(choices.size())];
}

// Over a long stretch the next rotations matter, and the final Clifford only as an anchor.
Potential for_stretch(Random& random) {
    return Potential({.reward = pick(random, {32, 64}),
                      .reach = pick(random, {24, 48}),
                      .fading = pick(random, {8, 16, 24}),
                      .frame_pull = pick(random, {3, 6}),
                      .frame_reach = pick(random, {16, 32})});
}

Potential for_window(Random& random) {
    return Potential({.reward = pick(random, {8, 32}),
                      .reach = pick(random, {12, 24}),
                      .fading = pick(random, {3, 8}),
                      .frame_pull = pick(random, {16, 24}),
                      .frame_reach = pick(random, {32, 64})});
}

}  // namespace

Polisher::Polisher(const Task& task, const Topology& topology, Random& random, Budget& budget)
    : task_(task),
      topology_(topology),
      random_(random),
      budget_(budget),
      window_(task),
      drift_(task.num_wires),
      resynthesise_(random, budget) {}

std::optional<Network> Polisher::search(const Potential& potential, int width, int max_links) {
    const std::vector<int>& wires = window_.wires();
    budget_.spend(700);
    partners_.assign(wires.size(), 0);
    for (std::size_t a = 0; a < wires.size(); ++a)
        for (std::size_t b = 0; b < wires.size(); ++b)
            partners_[a] |= Word{topology_.joins(wires[a], wires[b])} << b;
    return resynthesise_(
        {window_.steps(), partners_, topology_.has_only_cx(), potential, width, max_links},
        random_.one_in(2));
}

void Polisher::rebuild_window(Network& network, std::int64_t work) {
    const std::int64_t end = budget_.spent() + work, wires = std::ssize(window_.wires());
    std::optional<Network> best;
    int links = window_.links();
    // The work that each unit of width takes: a guess, until a search has shown it.
    std::int64_t each = links * (3000 + 250 * wires);
    while (budget_.spent() + each <= end && !budget_.interrupted()) {
        const std::int64_t before = budget_.spent();
        const int width =
            int(std::clamp<std::int64_t>(std::min(work / 3, end - before) / each, 1, 256));
        if (auto found = search(for_stretch(random_), width, links))
            links = found->links(), best = std::move(found);
        each = (budget_.spent() - before) / width + 1;
    }
    if (best) window_.replace(network, *best);
}

void Polisher::rebuild(Network& network, std::int64_t work) {
    const int total = network.links();
    for (int end = int(network.steps.size()), begin; end > 0; end = begin - 1) {
        begin = end;
        while (begin > 0 && network.steps[begin - 1].kind != Step::Kind::FENCE) --begin;
        window_.select(network.steps, begin, end);
        if (window_.links() > 8 && fits_beam(window_))
            rebuild_window(network, work / total * window_.links());
    }
}

void Polisher::refine_chunk(Network& chunk, std::int64_t work, int width_scale, int heat) {
    const std::int64_t end = budget_.spent() + work;
    while (!chunk.steps.empty() && budget_.spent() < end && !budget_.interrupted()) {
        const int seed = random_.below(chunk.steps.size());
        budget_.spend(20);
        if (chunk.steps[seed].kind == Step::Kind::ROTATION)
            budget_.spend(drift_(chunk.steps, seed, random_));
        if (!chunk.steps[seed].is_link()) continue;
        const int wires = pick(random_, {4, 5, 6, 8}), size = pick(random_, {16, 26, 40});
        budget_.spend(window_.gather(chunk.steps, seed, wires, size, random_));
        // Links that form a tree leave nothing to gain.
        if (window_.links() < std::ssize(window_.wires()) || !fits_beam(window_)) continue;
        const int width = width_scale * pick(random_, {3, 6, 10}) / 4;
        const int max_links = window_.links() + (random_.below(100) < heat);
        const auto found = search(for_window(random_), std::max(width, 2), max_links);
        if (!found) continue;
        window_.replace(chunk, *found);
        budget_.spend(chunk.steps.size());
    }
}

// Chunks keep the cost of an edit bounded. Their borders move from sweep to sweep.
Network Polisher::sweep(const Network& network, std::int64_t work, int width_scale, int heat) {
    constexpr int chunk_size = 1024;
    std::vector<int> every_wire(task_.num_wires);
    std::iota(every_wire.begin(), every_wire.end(), 0);
    const std::int64_t size = std::ssize(network.steps), end = budget_.spent() + work;
    budget_.spend(20 * size);
    Network result(task_.num_wires);
    for (std::int64_t from = 0, to; from < size; from = to) {
        to = size - from <= chunk_size ? size
                                       : from + chunk_size / 2 + random_.below(chunk_size / 2);
        Network chunk(task_.num_wires);
        chunk.steps.assign(network.steps.begin() + from, network.steps.begin() + to);
        if (chunk.links() > 1)
            refine_chunk(chunk, (end - budget_.spent()) / (size - from) * (to - from), width_scale,
                         heat);
        result.append(chunk, every_wire);
    }
    for (int wire : every_wire) result.append(wire, network.exits[wire]);
    return result;
}

void Polisher::refine(Network& network, std::int64_t work) {
    constexpr int sweeps = 8, cold_sweeps = 2;
    const std::int64_t end = budget_.spent() + work, per_link = work / (network.links() + 1);
    // More work buys wider beams as well as more windows; only plenty of it pays for heat.
    int width_scale = 3;
    for (std::int64_t needed = 150'000; needed < per_link && width_scale < 200; needed *= 2)
        width_scale += width_scale / 3;
    const int hottest = per_link > 80'000 ? 25 : 0;
    Network current = network;
    for (int left = sweeps; left > 0 && budget_.spent() < end && !budget_.interrupted(); --left) {
        const int heat = hottest * std::max(0, left - cold_sweeps) / (sweeps - cold_sweeps);
        current = sweep(current, (end - budget_.spent()) / left, width_scale, heat);
        if (current.links() <= network.links()) network = current;
    }
}

}  // namespace spidernest
