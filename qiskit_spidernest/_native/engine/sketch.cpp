#include "engine/sketch.hpp"

namespace spidernest {

int columns_of(const std::vector<Bits>& points) {
    for (int w = points[0].words(); w-- > 0;) {
        Word used = 0;
        for (const Bits& point : points) used |= point.data()[w];
        if (used) return 64 * w + int(std::bit_width(used));
    }
    return 0;
}

int sketch_dimension(int num_points) {
    // The most for which the pair test's hash is one word. With fewer, points collide too often.
    int dimension = 25;
    while (dimension * (dimension - 1) / 2 < num_points + 32) ++dimension;
    return dimension;
}

std::vector<Bits> sketch(const std::vector<Bits>& points, int dimension, Random& random,
                         Budget& budget) {
    std::vector<Bits> images(columns_of(points), Bits(dimension));
    for (Bits& image : images)
        for (int w = 0; w < image.words(); ++w)
            image.data()[w] = random.next() >> std::max(0, 64 * (w + 1) - dimension);
    std::vector<Bits> sketched(points.size(), Bits(dimension));
    for (std::size_t index = 0; index < points.size(); ++index) {
        points[index].for_each([&](int column) { sketched[index] ^= images[column]; });
        budget.spend(20 + 3 * points[index].count());
    }
    return sketched;
}

// Modulo z, the subset must be even, and so must every column and every product of two columns.
bool is_valid_move(const std::vector<Bits>& points, const Bits& subset, const Bits& z,
                   Budget& budget) {
    const int pivot = z.first();
    std::vector<Bits> products(64 * z.words(), z ^ z);
    std::int64_t terms = 0;
    subset.for_each([&](int index) {
        const Bits point = pivot >= 0 && points[index][pivot] ? points[index] ^ z : points[index];
        point.for_each([&](int column) { products[column] ^= point, ++terms; });
    });
    budget.spend((terms + 4 * products.size()) * (2 + z.words()));
    return subset.count() % 2 == 0 && std::ranges::none_of(products, &Bits::any);
}

}  // namespace spidernest
