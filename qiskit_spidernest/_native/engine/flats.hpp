// Four-dimensional flats, the smallest nests, that hold many of a matrix's rows.
//
// Moves cannot see every such flat: when ten of its points are rows and the other six differ in
// all 15 directions, no move inserts it, although that would gain four rows.
#pragma once

#include "engine/moves.hpp"

namespace spidernest {

class FlatFinder {
public:
    FlatFinder(Random& random, Budget& budget) : random_(random), budget_(budget) {}

    // The 16 points of a random flat, or none if the rows span too little.
    Matrix draw(const Matrix& rows);

private:
    int grow(int a, int b, Matrix& flat);

    Random& random_;
    Budget& budget_;
    Directions directions_;
    Matrix points_, cosets_;
};

}  // namespace spidernest
