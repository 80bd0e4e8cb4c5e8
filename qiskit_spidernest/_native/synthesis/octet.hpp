// Eight small integers that are handled at once: one vector register on every common processor.
#pragma once

#include <cstdint>

namespace spidernest {

#if defined(__GNUC__)
using Octet = std::uint16_t __attribute__((vector_size(16)));

// Bit 8i is set if lane i, read as signed, is negative.
inline std::uint64_t negative_lanes(Octet octet) {
    using Bytes = std::uint8_t __attribute__((vector_size(8)));
    static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
    return std::uint64_t(__builtin_convertvector(octet >> 15, Bytes));
}
#else
struct Octet {
    std::uint16_t lanes[8];

    std::uint16_t& operator[](int lane) { return lanes[lane]; }
    std::uint16_t operator[](int lane) const { return lanes[lane]; }
};

#define SPIDERNEST_LANEWISE(op)                                             \
    inline Octet operator op(Octet left, Octet right) {                     \
        for (int lane = 0; lane < 8; ++lane) left[lane] op## = right[lane]; \
        return left;                                                        \
    }
SPIDERNEST_LANEWISE(+)
SPIDERNEST_LANEWISE(-)
SPIDERNEST_LANEWISE(&)
SPIDERNEST_LANEWISE(^)
#undef SPIDERNEST_LANEWISE

inline std::uint64_t negative_lanes(Octet octet) {
    std::uint64_t flags = 0;
    for (int lane = 0; lane < 8; ++lane) flags |= std::uint64_t(octet[lane] >> 15) << 8 * lane;
    return flags;
}
#endif

inline Octet eight_times(int value) {
    const auto v = std::uint16_t(value);
    return Octet{v, v, v, v, v, v, v, v};
}

}  // namespace spidernest
