// The lightest set of points with a given signature, among those with a given symmetry.
#pragma once

#include <span>
#include <vector>

#include "common/bits.hpp"
#include "common/budget.hpp"
#include "common/random.hpp"

namespace spidernest {

// A linear map on points of up to 64 bits: the images of the unit vectors.
using LinearMap = std::vector<Word>;

// Searches the unions of orbits of `starts` for one with the signature and the parity of `known`
// but fewer points. Returns `known` if it finds none. Signatures are compared by a 128-bit hash.
std::vector<Word> lightest_orbits(const std::vector<LinearMap>& generators,
                                  std::span<const Word> starts, std::span<const Word> known,
                                  Random& random, Budget& budget);

}  // namespace spidernest
