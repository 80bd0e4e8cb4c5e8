// Brings chosen rows of a board onto single wires, by the links that best suit the other rows.
#pragma once

#include <functional>

#include "common/budget.hpp"
#include "common/random.hpp"
#include "synthesis/board.hpp"
#include "synthesis/topology.hpp"

namespace spidernest {

// The rows that must end on a wire: one Pauli, or two that anticommute.
struct Homing {
    int wire, row, second_row = -1;
};

// Some rows of one word of the board, and how much their weight counts.
struct Interest {
    int word;
    Word rows;
    int factor;
};

class Reducer {
public:
    Reducer(Board& board, const Topology& topology, Random& random, Budget& budget);

    std::vector<Interest> interests;
    static constexpr std::int64_t least_work_per_link = 500;
    std::int64_t work_per_link = least_work_per_link;  // bounds how many links are compared

    // Brings a row onto one wire through `play`. On a topology, `home` may say which, or be -1.
    void shorten(int row, int home, const std::function<void(const Step&)>& play);
    // How many links a row needs, roughly, if it has this weight.
    int distance(int row, int weight) const;

    void bring_home(std::vector<Homing> homings);

private:
    std::int64_t growth(const Step& link) const;  // what it adds to the interests' weights
    void offer(const Step& link);
    bool has_enough() const;
    Step take_best();
    void offer_removals(int row, int from, int into);
    void fold_tree(int row, int home, std::vector<Topology::Edge> edges,
                   const std::function<void(const Step&)>& play);

    int homing_cost(const Homing& homing) const;
    void home_freely(const Homing& homing);
    void play_bridged(const Step& link);

    Board& board_;
    const Topology& topology_;
    Random& random_;
    Budget& budget_;
    std::vector<char> usable_;    // false once a wire holds both its Paulis
    std::vector<Letter> locked_;  // the only letter that links may have on a wire, or 0

    Step best_{};
    std::int64_t best_score_ = 0, offered_ = 0;
};

}  // namespace spidernest
