// The 192 one-qubit Clifford operators, global phase included, and their shortest spellings.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "common/gates.hpp"

namespace spidernest {

struct OneQubitCliffords {
    static constexpr int size = 24, num_ops = int(Op::SXDG) + 1;

    // An element stands for the matrix of its word; element 0 is the identity.
    struct Product {
        std::uint8_t element, eighths;
    };
    std::vector<std::vector<Op>> words;                   // of H, S, S† and Paulis
    std::array<std::array<Product, num_ops>, size> then;  // an element, then a gate

    static const OneQubitCliffords& table();
};

}  // namespace spidernest
