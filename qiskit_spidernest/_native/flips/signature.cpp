#include "flips/signature.hpp"

namespace spidernest {

std::optional<std::vector<Triple>> odd_triples(const std::vector<Bits>& rows, int columns,
                                               std::size_t most) {
    const int words = words_for(columns);
    std::vector<std::vector<const Word*>> holders(columns);
    for (const Bits& row : rows) row.for_each([&](int i) { holders[i].push_back(row.data()); });

    std::vector<Triple> triples;
    std::vector<Word> slice;
    for (int i = 0; i < columns; ++i) {
        slice.assign(std::size_t(columns) * words, 0);
        const int skipped = i / 64, rest = words - skipped;
        for (const Word* row : holders[i])
            for_each_one(row + skipped, rest, [&](int offset) {
                const int j = 64 * skipped + offset, w = j / 64;
                if (j >= i) xor_words(&slice[std::size_t(j) * words + w], row + w, words - w);
            });
        for (int j = i; j < columns; ++j)
            for_each_one(&slice[std::size_t(j) * words], words, [&](int k) {
                if (k > j || (k == j && j == i)) triples.push_back({i, j, k});
            });
        if (triples.size() > most) return std::nullopt;
    }
    return triples;
}

void lighten(std::vector<Bits>& columns, Budget& budget) {
    const int count = int(columns.size());
    std::vector<int> weights, changed_in(count, 0);
    for (const Bits& column : columns) weights.push_back(column.count());
    bool changed = true;
    for (int pass = 1; changed; ++pass) {
        changed = false;
        for (int i = 0; i < count && !budget.interrupted(); ++i) {
            const int words = columns[i].words();
            for (int j = 0; j < i; ++j) {
                if (std::max(changed_in[i], changed_in[j]) < pass - 1) continue;
                const Word *left = columns[i].data(), *right = columns[j].data();
                int weight = 0;
                for (int w = 0; w < words; ++w) weight += count_ones(left[w] ^ right[w]);
                budget.spend(words);
                const int heavier = weights[i] > weights[j] ? i : j;
                if (weight >= weights[heavier]) continue;
                columns[heavier] ^= columns[i + j - heavier];
                weights[heavier] = weight;
                changed_in[heavier] = pass;
                changed = true;
            }
        }
    }
}

}  // namespace spidernest
