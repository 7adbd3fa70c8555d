"""The dynamic programme of Bellman, Held and Karp."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from optimkit.core._kernel cimport Kernel
from optimkit.core._types cimport lowest_bit
from optimkit.solvers.tours._costs cimport FORBIDDEN

import numpy as np

cdef enum:
    MOST_CITIES = 64
    # Rows whose length is a power of two would all compete for the same lines of the cache.
    PADDING = 40


def table_bytes(size):
    """The memory that `size` cities need."""
    return 8 * (size - 1) * ((1 << size - 2) + PADDING)


@cython.final
cdef class SubsetTable(Kernel):
    """The cheapest path from city 0 through each set of other cities to each further one.

    Bit i of a set is city i + 1. A city's row leaves its own bit out of the index, which halves
    the table, and sets are taken in rising order, so each row is read and written in sequence.
    A step is one set.
    """

    cdef const int64_t[:, ::1] costs
    cdef int64_t[:, ::1] table
    cdef int32_t others                     # cities besides 0
    cdef uint64_t[MOST_CITIES] partners     # the set to which each bit has undirected fixed edges

    def __init__(self, costs, partners):
        self.costs = costs
        self.others = len(costs) - 1
        self.table = np.empty((self.others, (1LL << self.others - 1) + PADDING), np.int64)
        for bit, cities in enumerate(partners[1:].tolist()):
            self.partners[bit] = sum([1 << (city - 1) for city in cities if city > 0])

    cdef int run(self) except -1 nogil:
        while self.may_continue():
            self.extend(self.steps)
            self.work_left -= 10 * self.others
            self.steps += 1
            self.done = self.steps == (1LL << self.others) - 1
        return 0

    cdef inline int64_t* entry(self, uint64_t through, int32_t bit) noexcept nogil:
        """For the path that ends at `bit`, whether or not the set holds it."""
        cdef uint64_t below = (1ULL << bit) - 1
        return &self.table[bit, through & below | through >> 1 & ~below]

    cdef void extend(self, uint64_t visited) noexcept nogil:
        """Find the cheapest path through a set to each city outside it."""
        cdef int64_t[MOST_CITIES] lengths
        cdef const int64_t* onward[MOST_CITIES]
        cdef uint64_t rest = visited, forced
        cdef int32_t count = 0, bit, i
        cdef int64_t best
        while rest:
            bit = lowest_bit(rest)
            rest &= rest - 1
            lengths[count] = self.entry(visited, bit)[0]
            onward[count] = &self.costs[bit + 1, 1]
            count += 1
        rest = ~visited & ((1ULL << self.others) - 1)
        while rest:
            bit = lowest_bit(rest)
            rest &= rest - 1
            best = FORBIDDEN if visited else self.costs[0, bit + 1]
            forced = self.partners[bit] & visited  # A partner on the path must be at its end.
            if not forced:
                for i in range(count):
                    best = min(best, lengths[i] + onward[i][bit])
            elif forced & (forced - 1) == 0:
                i = lowest_bit(forced)
                best = min(best, self.entry(visited, i)[0] + self.costs[i + 1, bit + 1])
            self.entry(visited, bit)[0] = best

    def best_tour(self):
        """Trace the cheapest tour back through the finished table. None if there is no tour."""
        cdef uint64_t visited = (1ULL << self.others) - 1, forced = 0
        cdef int32_t bit, following = 0
        tour = []
        while visited:
            length, following = min([
                (self.entry(visited, bit)[0] + self.costs[bit + 1, following], bit + 1)
                for bit in range(self.others)
                if (forced or visited) >> bit & 1
            ])
            if length >= FORBIDDEN:
                return None
            tour.append(following)
            visited ^= 1ULL << (following - 1)
            forced = self.partners[following - 1] & visited
        return np.array([0, *reversed(tour)], np.int32)
