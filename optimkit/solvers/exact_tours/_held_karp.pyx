"""The dynamic programme of Bellman, Held and Karp."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from optimkit.core._kernel cimport Kernel
from optimkit.core._types cimport count_bits, lowest_bit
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
    A step is one set. Where paths can be reversed, only sets of up to half the cities are needed,
    since a tour is then two such paths that meet.
    """

    cdef const int64_t[:, ::1] costs
    cdef int64_t[:, ::1] table
    cdef int32_t others                     # cities besides 0
    cdef uint64_t[MOST_CITIES] partners     # the set to which each bit has undirected fixed edges
    cdef uint64_t everything                # the set of all the others
    cdef int32_t largest                    # the size of the largest set that is needed
    cdef bint reversible
    cdef int64_t shortest                   # two paths that meet, so far,
    cdef uint64_t half                      # the set of one,
    cdef int32_t meeting                    # and the bit at which they do

    def __init__(self, costs, partners):
        self.costs = costs
        self.others = len(costs) - 1
        self.everything = (1ULL << self.others) - 1
        self.reversible = (partners < 0).all() and (costs == costs.T).all()
        self.largest = self.others // 2 if self.reversible else self.others
        self.shortest = FORBIDDEN
        self.table = np.empty((self.others, (1LL << self.others - 1) + PADDING), np.int64)
        for bit, cities in enumerate(partners[1:].tolist()):
            self.partners[bit] = sum([1 << (city - 1) for city in cities if city > 0])

    cdef int run(self) except -1 nogil:
        cdef int32_t size
        while self.may_continue():
            size = count_bits(self.steps)
            if size <= self.largest:
                self.extend(self.steps)
                if self.reversible and size >= (self.others - 1) // 2:
                    self.meet(self.steps)
            self.work_left -= 10 * self.others if size <= self.largest else 5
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
        rest = self.everything ^ visited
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

    cdef void meet(self, uint64_t visited) noexcept nogil:
        """Join each path through a set to the path through the other cities, if that is known."""
        cdef uint64_t rest = self.everything ^ visited, opposite
        cdef int64_t length
        cdef int32_t bit
        while rest:
            bit = lowest_bit(rest)
            rest &= rest - 1
            opposite = self.everything ^ visited ^ 1ULL << bit
            if opposite < visited:
                length = self.entry(visited, bit)[0] + self.entry(opposite, bit)[0]
                if length < self.shortest:
                    self.shortest, self.half, self.meeting = length, visited, bit

    def best_tour(self):
        """The cheapest tour, once the table is finished. None if there is no tour."""
        cdef int32_t bit
        if self.reversible:
            if self.shortest == FORBIDDEN:
                return None
            bit = self.meeting
            back = self.trace(self.everything ^ self.half ^ 1ULL << bit, bit)
            return np.array([0, *reversed(self.trace(self.half, bit)), bit + 1, *back], np.int32)
        length, bit = self.last_step(self.everything, 0)
        if length >= FORBIDDEN:
            return None
        back = self.trace(self.everything ^ 1ULL << bit, bit)
        return np.array([0, *reversed(back), bit + 1], np.int32)

    cdef list trace(self, uint64_t through, int32_t bit):
        """The cities of a set, backwards along the cheapest path through it to `bit`."""
        cities = []
        while through:
            _, bit = self.last_step(through, bit + 1)
            cities.append(bit + 1)
            through ^= 1ULL << bit
        return cities

    cdef tuple last_step(self, uint64_t through, int32_t city):
        """The cheapest path through a set to a city: its length, and the bit before that city."""
        cdef uint64_t forced = self.partners[city - 1] & through if city else 0
        cdef int32_t bit
        return min([
            (self.entry(through, bit)[0] + self.costs[bit + 1, city], bit)
            for bit in range(self.others)
            if (forced or through) >> bit & 1
        ])
