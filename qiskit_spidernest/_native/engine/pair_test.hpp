// The innermost loop: the ranks of many small matrices, several to a vector register.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace spidernest {

// For each point a matrix of `rows` rows, each of `words` 32-bit words. The same entry of
// consecutive points is adjacent in memory, so that one load fetches it for several points.
class PairTable {
public:
    void reset(int points, int rows, int words);

    std::uint32_t& at(int point, int row, int word) {
        return entries_[std::size_t(row * words_ + word) * stride_ + point];
    }

    // For every b < a, how far the rank of matrix a plus matrix b falls short of `rows`.
    const std::uint32_t* nullities(int a);

private:
    int rows_ = 0, words_ = 0, stride_ = 0;
    std::vector<std::uint32_t> entries_, scratch_, nullities_;
};

// The instruction sets that this processor can run the test with; the last is the one in use.
std::vector<std::string> instruction_sets();

// For tests: every set gives the same answers.
void use_instruction_set(const std::string& name);

}  // namespace spidernest
