// Improves a network by resynthesising parts of it.
#pragma once

#include "synthesis/beam.hpp"
#include "synthesis/drift.hpp"
#include "synthesis/topology.hpp"
#include "synthesis/window.hpp"

namespace spidernest {

// Neither method ever adds a link. Each takes about `work`.
class Polisher {
public:
    Polisher(const Task& task, const Topology& topology, Random& random, Budget& budget);

    // Searches afresh for whole stretches between fences.
    void rebuild(Network& network, std::int64_t work);
    // Searches afresh for many small windows, and also accepts what is merely different.
    void refine(Network& network, std::int64_t work);

private:
    // `heat` is the percentage of windows that may gain a link.
    Network sweep(const Network& network, std::int64_t work, int width_scale, int heat);
    void refine_chunk(Network& chunk, std::int64_t work, int width_scale, int heat);
    void rebuild_window(Network& network, std::int64_t work);
    std::optional<Network> search(const Potential& potential, int width, int max_links);

    const Task& task_;
    const Topology& topology_;
    Random& random_;
    Budget& budget_;
    Window window_;
    Drifter drift_;
    Resynthesiser resynthesise_;
    std::vector<Word> partners_;
};

}  // namespace spidernest
