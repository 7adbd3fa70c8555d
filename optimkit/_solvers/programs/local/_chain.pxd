from libc.string cimport memcpy

from optimkit._core._random cimport Random, random_bits
from optimkit._core._types cimport int32_t, int64_t, uint8_t


cdef class Best:
    cdef uint8_t[::1] record        # the bytes of the best feasible state
    cdef public int64_t cost        # a state must cost less to count
    cdef public int64_t goal        # the kernel pauses at a step that reaches this
    cdef bint improved              # since the kernel last looked
    cdef readonly int64_t fewest    # until there is such a state: the record's violated rows


cdef class Chain:
    cdef Best best
    cdef Random random
    cdef readonly int64_t sweep_length  # trials
    cdef int64_t work                   # ticks since the kernel last took them
    cdef public int64_t uphill_tried, uphill_taken

    # Make `count` Metropolis trials, and keep any feasible state that beats `best`.
    cdef void sample(self, int64_t count, double temperature) noexcept nogil
    # The energy of this chain's state under the constraint weights of `judge`.
    cdef double energy(self, Chain judge) noexcept nogil
    # Weights belong to a temperature, so chains that trade temperatures trade them too.
    cdef void trade_weights(self, Chain other) noexcept nogil
    # Trade one connected cluster of what differs between the two; return its size.
    cdef int64_t trade_cluster(self, Chain other) noexcept nogil


cdef inline double draw_threshold(Random* random, double temperature) noexcept nogil:
    """-T ln u, to a few parts in a thousand, by arithmetic that every processor rounds alike."""
    cdef float x = <float><int32_t>((random_bits(random) >> 33) | 1)
    cdef int32_t word
    memcpy(&word, &x, 4)
    cdef double fraction = (word & 0x7FFFFF) * (1.0 / 0x800000)
    cdef double logarithm = (word >> 23) - 127 + fraction + 0.346 * fraction * (1 - fraction)
    return temperature * 0.6931471805599453 * (31 - logarithm)
