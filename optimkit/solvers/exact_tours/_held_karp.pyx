"""The dynamic programme of Bellman, Held and Karp, one size of set at a time."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from optimkit.core._kernel cimport Kernel
from optimkit.core._types cimport lowest_bit
from optimkit.solvers.tours._costs cimport FORBIDDEN

cdef enum:
    MOST_CITIES = 64


@cython.final
cdef class Layer(Kernel):
    """From the cheapest paths through each set of `size` - 1 cities, those through `size`.

    `shorter` and `longer` have a row for each city at which a path can end, and a column for each
    set of other cities that it passes through, in the rising order of their bit masks. Sets are
    taken in that order too, so every row is read and written in sequence. A step is one set.
    """

    cdef const int64_t[:, ::1] costs
    cdef const uint64_t[::1] partners       # the set to which each city has undirected fixed edges
    cdef object arrays                      # owns what the pointers below point to
    cdef const int64_t* read[MOST_CITIES]   # the next entry in each row of `shorter`,
    cdef int64_t* write[MOST_CITIES]        # and in each row of `longer`
    cdef uint64_t visited                   # the next set
    cdef uint64_t everything                # the set of all the cities

    def __init__(self, costs, partners, int32_t size, const int64_t[:, ::1] shorter,
                 int64_t[:, ::1] longer):
        self.costs = costs
        self.partners = partners
        self.arrays = shorter, longer
        for city in range(len(costs)):
            self.read[city], self.write[city] = &shorter[city, 0], &longer[city, 0]
        self.visited = (1ULL << size) - 1
        self.everything = (1ULL << self.costs.shape[0]) - 1

    cdef int run(self) except -1 nogil:
        while self.may_continue():
            self.extend(self.visited)
            self.visited = next_of_same_size(self.visited)
            self.work_left -= 5 * self.costs.shape[0]
            self.steps += 1
            self.done = self.visited > self.everything
        return 0

    cdef inline void extend(self, uint64_t visited) noexcept nogil:
        """Find the cheapest path through a set to each city outside it."""
        cdef int64_t[MOST_CITIES] lengths       # of the paths that end at each city of the set,
        cdef const int64_t* onward[MOST_CITIES]  # and the costs from there
        cdef uint64_t rest = visited, due = 0
        cdef int32_t count = 0, city, other, i
        cdef int64_t best, best_other
        while rest:
            city = lowest_bit(rest)
            rest &= rest - 1
            lengths[count], onward[count] = self.read[city][0], &self.costs[city, 0]
            self.read[city] += 1
            due |= self.partners[city] & ~visited
            count += 1
        rest = self.everything ^ visited
        while rest:  # Two cities at a time, which share the loads and do not wait for each other.
            city = lowest_bit(rest)
            rest &= rest - 1
            other = lowest_bit(rest) if rest else city
            rest &= rest - 1
            best = best_other = FORBIDDEN
            for i in range(count):
                best = min(best, lengths[i] + onward[i][city])
                best_other = min(best_other, lengths[i] + onward[i][other])
            self.store(city, best, due)
            if other != city:
                self.store(other, best_other, due)

    cdef inline void store(self, int32_t city, int64_t length, uint64_t due) noexcept nogil:
        """Keep a path's length, unless a fixed edge makes another city `due` next."""
        self.write[city][0] = FORBIDDEN if due & ~(1ULL << city) else length
        self.write[city] += 1


cdef inline uint64_t next_of_same_size(uint64_t members) noexcept nogil:
    """The next greater mask with as many bits, by Gosper's method."""
    cdef uint64_t carried = members + (members & -members)
    return carried | (members ^ carried) >> 2 >> lowest_bit(members)
