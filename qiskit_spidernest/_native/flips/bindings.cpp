// The boundary with Python; _flips.pyi documents it.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "common/arrays.hpp"
#include "flips/flip_graph.hpp"
#include "flips/orbits.hpp"
#include "flips/signature.hpp"

using namespace spidernest;

using PointsIn = ArrayIn<Word, nb::ndim<1>>;

NB_MODULE(_flips, module) {
    module.def("odd_triples", [](MatrixIn matrix, std::size_t most) {
        std::optional<std::vector<Triple>> triples;
        {
            nb::gil_scoped_release released;
            triples = odd_triples(bits_from(matrix), int(matrix.shape(1)), most);
        }
        std::optional<ArrayOut<std::int32_t>> result;
        if (triples) {
            const std::size_t count = triples->size();
            result = to_array<std::int32_t>(std::move(*triples), {count, 3});
        }
        return result;
    });
    module.def("lighten", [](MatrixIn vectors, double seconds, FlagIn flag) {
        std::vector<Bits> result;
        {
            nb::gil_scoped_release released;
            Budget budget(INT64_MAX, seconds, flag.data());
            result = bits_from(vectors);
            lighten(result, budget);
        }
        return to_matrix(result, vectors.shape(1));
    });
    module.def("walk_flips", [](MatrixIn factors, bool mixing, std::uint64_t seed,
                                std::int64_t work, double seconds, FlagIn flag) {
        if (factors.shape(0) % 3) throw std::invalid_argument("each CCZ needs three factors");
        std::vector<Bits> result;
        {
            nb::gil_scoped_release released;
            Random random(seed);
            Budget budget(work, seconds, flag.data());
            result = walk_flips(bits_from(factors), int(factors.shape(1)), mixing, random, budget);
        }
        return to_matrix(result, factors.shape(1));
    });
    module.def("lightest_orbits", [](const std::vector<LinearMap>& generators, PointsIn starts,
                                     PointsIn known, std::uint64_t seed, std::int64_t work) {
        if (generators.empty()) throw std::invalid_argument("the group needs a generator");
        std::vector<Word> points;
        {
            nb::gil_scoped_release released;
            const std::uint8_t never_cancelled = 0;
            Random random(seed);
            Budget budget(work, 1e300, &never_cancelled);
            points = lightest_orbits(generators, {starts.data(), starts.size()},
                                     {known.data(), known.size()}, random, budget);
        }
        const std::size_t count = points.size();
        return to_array<Word>(std::move(points), {count});
    });
}
