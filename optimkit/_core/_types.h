// The integer operations that standard C++17 lacks.
#pragma once
#include <cstdint>

#ifdef __SIZEOF_INT128__
typedef __int128 wide_t;
#else
typedef int64_t wide_t;
#endif
static const int WIDE_BITS = 8 * sizeof(wide_t);

static inline int count_bits(uint64_t word) {
#ifdef __POPCNT__
    return __builtin_popcountll(word);
#else
    word -= (word >> 1) & 0x5555555555555555;
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333);
    return (int)((((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101) >> 56);
#endif
}

static inline int lowest_bit(uint64_t word) {
#ifdef __GNUC__
    return __builtin_ctzll(word);
#else
    return count_bits(~word & (word - 1));
#endif
}
