# The kernels' random numbers: xoshiro256++ (Blackman and Vigna), seeded through SplitMix64.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

cdef struct Random:
    uint64_t a, b, c, d


cdef inline uint64_t _split_mix(uint64_t* counter) noexcept nogil:
    counter[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t z = counter[0]
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline void seed_random(Random* random, uint64_t seed) noexcept nogil:
    random.a = _split_mix(&seed)
    random.b = _split_mix(&seed)
    random.c = _split_mix(&seed)
    random.d = _split_mix(&seed)


cdef inline uint64_t random_bits(Random* random) noexcept nogil:
    cdef uint64_t total = random.a + random.d
    cdef uint64_t result = ((total << 23) | (total >> 41)) + random.a
    cdef uint64_t shifted = random.b << 17
    random.c ^= random.a
    random.d ^= random.b
    random.b ^= random.c
    random.a ^= random.d
    random.c ^= shifted
    random.d = (random.d << 45) | (random.d >> 19)
    return result


cdef inline int32_t random_below(Random* random, uint32_t count) noexcept nogil:
    """One of 0 .. count - 1, each with probability within 2^-32 of 1 / count."""
    return <int32_t>(((random_bits(random) >> 32) * count) >> 32)


cdef inline double random_unit(Random* random) noexcept nogil:
    """Uniform on [0, 1)."""
    return <int64_t>(random_bits(random) >> 11) * (1.0 / 9007199254740992.0)
