"""The dynamic programme of Bellman, Held and Karp, one size of set at a time."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from optimkit._core._kernel cimport Kernel
from optimkit._core._types cimport lowest_bit

ctypedef fused cost_t:
    int32_t
    int64_t

cdef enum:
    MOST_CITIES = 64


@cython.final
cdef class Layer(Kernel):
    """From the cheapest paths through each set of `size` - 1 cities, those through `size`.

    `shorter` and `longer` have a row for each city at which a path can end, and a column for each
    set of other cities that it passes through, in the rising order of their bit masks. Sets are
    taken in that order too, so every row is read and written in sequence. A step is one set.
    """

    cdef object arrays                      # owns what the pointers below point to
    cdef bint narrow                        # whether that is int32, and not int64
    cdef int64_t no_path                    # the cost that stands for none; two can be added
    cdef int32_t count                      # of cities
    cdef void* costs[MOST_CITIES]           # the row of the edges from each
    cdef void* read[MOST_CITIES]            # the next entry in each row of `shorter`,
    cdef void* write[MOST_CITIES]           # and in each row of `longer`
    cdef const uint64_t[::1] partners       # the set to which each has undirected fixed edges
    cdef uint64_t visited                   # the next set
    cdef uint64_t everything                # the set of all the cities

    def __init__(self, costs, partners, int64_t no_path, int32_t size, shorter, longer):
        self.arrays = costs, shorter, longer
        self.narrow = costs.itemsize == sizeof(int32_t)
        self.no_path = no_path
        self.count = len(costs)
        for city in range(self.count):
            self.costs[city] = start_of(costs[city])
            self.read[city], self.write[city] = start_of(shorter[city]), start_of(longer[city])
        self.partners = partners
        self.visited = (1ULL << size) - 1
        self.everything = (1ULL << self.count) - 1

    cdef int run(self) except -1 nogil:
        while self.may_continue():
            if self.narrow:
                extend[int32_t](self, self.no_path)
            else:
                extend[int64_t](self, self.no_path)
            self.visited = next_of_same_size(self.visited)
            self.work_left -= 5 * self.count
            self.steps += 1
            self.done = self.visited > self.everything
        return 0


cdef inline void extend(Layer self, cost_t no_path) noexcept nogil:
    """Find the cheapest path through the next set to each city outside it."""
    cdef cost_t[MOST_CITIES] lengths    # of the paths that end at each city of the set,
    cdef cost_t* onward[MOST_CITIES]    # and the costs from there
    cdef uint64_t rest = self.visited
    cdef uint64_t due = 0               # the cities that fixed edges require to come next
    cdef int32_t count = 0, city, other, i
    cdef cost_t best, best_other
    while rest:
        city = lowest_bit(rest)
        rest &= rest - 1
        lengths[count], onward[count] = (<cost_t*>self.read[city])[0], <cost_t*>self.costs[city]
        self.read[city] = <cost_t*>self.read[city] + 1
        due |= self.partners[city] & ~self.visited
        count += 1
    rest = self.everything ^ self.visited
    while rest:  # Two cities at a time, which share the loads and do not wait for each other.
        city = lowest_bit(rest)
        rest &= rest - 1
        other = lowest_bit(rest) if rest else city
        rest &= rest - 1
        best = best_other = no_path
        for i in range(count):
            best = min(best, lengths[i] + onward[i][city])
            best_other = min(best_other, lengths[i] + onward[i][other])
        append[cost_t](&self.write[city], no_path if due & ~(1ULL << city) else best)
        if other != city:
            append[cost_t](&self.write[other], no_path if due & ~(1ULL << other) else best_other)


cdef inline void append(void** end, cost_t length) noexcept nogil:
    (<cost_t*>end[0])[0] = length
    end[0] = <cost_t*>end[0] + 1


cdef void* start_of(row) except NULL:
    cdef uint8_t[::1] raw = row.view("uint8")
    return &raw[0]


cdef inline uint64_t next_of_same_size(uint64_t members) noexcept nogil:
    """The next greater mask with as many bits, by Gosper's method."""
    cdef uint64_t carried = members + (members & -members)
    return carried | (members ^ carried) >> 2 >> lowest_bit(members)
