"""Partial tours, and the textbook bounds on the tours that start with one."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from optimkit._forms.tours._costs cimport FORBIDDEN

cdef enum:
    LONGEST_MOVE = 12   # cities


cdef class Path:
    """Its bound is the length so far."""

    def __init__(self, costs, partners):
        self.costs = costs
        self.partners = partners
        self.rigid = (partners >= 0).any()
        self.size = len(costs)
        self.cities = self.place = range(self.size)
        self.lengths.resize(self.size)
        self.estimates.resize(self.size)

    cdef bint has_shortcut(self) noexcept nogil:
        """Whether the path gets shorter, with the same ends, by a move that changes its last edge.

        A move takes a stretch that ends just before the last city and reverses it, or puts the
        last few cities of that stretch first.
        """
        if self.rigid or self.depth < 3:
            return False
        cdef const int32_t* cities = self.cities.data()
        cdef int32_t end = cities[self.depth], tail = cities[self.depth - 1], i, j, a, b
        cdef int64_t turning = 0, saved  # what reversing the stretch adds inside it
        for i in range(self.depth - 3, -1, -1):
            a, b = cities[i], cities[i + 1]
            saved = self.costs[a, b] + self.costs[tail, end]
            if turning < FORBIDDEN // 2:
                turning += self.costs[cities[i + 2], b] - self.costs[b, cities[i + 2]]
            if self.costs[a, tail] + self.costs[b, end] + turning < saved:
                return True
            saved -= self.costs[tail, b]
            for j in range(max(i + 2, self.depth - LONGEST_MOVE), self.depth):
                if (self.costs[a, cities[j]] + self.costs[cities[j - 1], end]
                        < saved + self.costs[cities[j - 1], cities[j]]):
                    return True
        self.work += 20 * self.depth
        return False

    cdef void estimate_children(self) noexcept nogil:
        """Fill `estimates`, which spares most children a bound of their own."""
        cdef int32_t i, city, last = self.cities[self.depth]
        for i in range(self.depth + 1, self.size):
            city = self.cities[i]
            self.estimates[city] = self.lengths[self.depth] + self.costs[last, city]

    cdef int64_t bound(self, int64_t cutoff) noexcept nogil:
        """A bound for a path that lacks a city. It may stop short once it is past the cutoff.

        It must have been asked of each shorter path on the way.
        """
        return self.lengths[self.depth]


@cython.final
cdef class TwoEdgesPath(Path):
    """Adds half of the cheapest edges that each city still needs."""

    cdef const int64_t[::1] leaving, entering   # a city's cheapest edge, as one of its two
    cdef const int64_t[::1] both                # its cheapest two

    def __init__(self, costs, partners, leaving, entering, both):
        super().__init__(costs, partners)
        self.leaving = leaving
        self.entering = entering
        self.both = both

    cdef int64_t bound(self, int64_t cutoff) noexcept nogil:
        cdef int64_t total = self.both[0]
        cdef int32_t i
        if self.depth:
            total = self.leaving[self.cities[self.depth]] + self.entering[0]
        for i in range(self.depth + 1, self.size):
            total = min(total + self.both[self.cities[i]], 2 * FORBIDDEN)
        self.work += self.size - self.depth
        return self.lengths[self.depth] + (total + 1) // 2


@cython.final
cdef class TreePath(Path):
    """Adds a least spanning tree of the other cities, and the cheapest edges to and from them."""

    cdef vector[int32_t] outside    # the cities not yet in the tree
    cdef vector[int64_t] keys       # their cheapest edges to it

    def __init__(self, costs, partners):
        super().__init__(costs, partners)
        self.outside.resize(self.size)
        self.keys.resize(self.size)

    cdef int64_t bound(self, int64_t cutoff) noexcept nogil:
        cdef int32_t count = self.size - self.depth - 1, i, city, newest, nearest
        cdef int64_t onward = FORBIDDEN, home = FORBIDDEN
        for i in range(count):
            city = self.outside[i] = self.cities[self.depth + 1 + i]
            self.keys[i] = FORBIDDEN
            onward = min(onward, self.costs[self.cities[self.depth], city])
            home = min(home, self.costs[city, 0])
        cdef int64_t total = self.lengths[self.depth] + onward + home
        count -= 1
        newest = self.outside[count]
        while count and total <= cutoff:
            nearest = 0
            for i in range(count):
                city = self.outside[i]
                self.keys[i] = min(self.keys[i], self.costs[newest, city], self.costs[city, newest])
                if self.keys[i] < self.keys[nearest]:
                    nearest = i
            self.work += 3 * count
            total += self.keys[nearest]
            newest = self.outside[nearest]
            count -= 1
            self.outside[nearest], self.keys[nearest] = self.outside[count], self.keys[count]
        return total


@cython.final
cdef class ReducedPath(Path):
    """Reduces the rows and then the columns that are open, and adds up what it takes off.

    No matrix is copied: a reduced entry is the cost less an offset for its row and its column.
    """

    cdef vector[int64_t] offsets    # for each depth, those of the rows and then of the columns
    cdef vector[int64_t] bounds     # [depth]
    cdef vector[int32_t] lines      # scratch: the rows or columns that may have lost their zero

    def __init__(self, costs, partners):
        super().__init__(costs, partners)
        self.offsets.resize(2 * self.size * self.size)
        self.bounds.resize(self.size)
        self.lines.resize(self.size)

    cdef inline int64_t* offsets_at(self, int32_t depth) noexcept nogil:
        return &self.offsets[2 * self.size * depth]

    cdef void estimate_children(self) noexcept nogil:
        """Add the reduced edge to the bound."""
        cdef const int64_t* rows = self.offsets_at(self.depth)
        cdef int32_t i, city, last = self.cities[self.depth]
        for i in range(self.depth + 1, self.size):
            city = self.cities[i]
            self.estimates[city] = self.bounds[self.depth] + self.reduced(rows, last, city)

    cdef int64_t bound(self, int64_t cutoff) noexcept nogil:
        cdef int64_t* offsets = self.offsets_at(self.depth)
        cdef int64_t total = 0
        if self.depth:
            memcpy(offsets, self.offsets_at(self.depth - 1), 2 * self.size * sizeof(int64_t))
            total = self.bounds[self.depth - 1] + self.reduced(
                offsets, self.cities[self.depth - 1], self.cities[self.depth]
            )
        total = self.reduce_rows(offsets, total, cutoff)
        if total <= cutoff:
            total = self.reduce_columns(offsets, total, cutoff)
        self.bounds[self.depth] = total
        return total

    cdef inline int64_t reduced(self, const int64_t* offsets, int32_t row,
                                int32_t column) noexcept nogil:
        return self.costs[row, column] - offsets[row] - offsets[self.size + column]

    cdef inline int64_t reduce_rows(self, int64_t* offsets, int64_t total,
                                    int64_t cutoff) noexcept nogil:
        """Add each open row's least entry to `total`, until that is past the cutoff."""
        cdef const int32_t* cities = self.cities.data()
        cdef const int64_t* columns = offsets + self.size
        cdef const int64_t* costs
        cdef int32_t* lines = self.lines.data()
        cdef int32_t i, j, row, count = 1, last = cities[self.depth]
        cdef int64_t least
        lines[0] = last
        for i in range(self.depth + 1, self.size):  # Others lose only the column just closed.
            lines[count] = cities[i]
            count += (self.depth <= 1) | (self.reduced(offsets, cities[i], last) <= 0)
        self.work += count * (self.size - self.depth)
        for i in range(count):
            row = lines[i]
            costs = &self.costs[row, 0]
            least = costs[0] - columns[0] if i else FORBIDDEN  # The end may not go home yet.
            for j in range(self.depth + 1, self.size):
                least = min(least, costs[cities[j]] - columns[cities[j]])
            total += least - offsets[row]
            offsets[row] = least
            if total > cutoff:
                break
        return total

    cdef inline int64_t reduce_columns(self, int64_t* offsets, int64_t total,
                                       int64_t cutoff) noexcept nogil:
        """The same for the columns."""
        cdef const int32_t* cities = self.cities.data()
        cdef int32_t* lines = self.lines.data()
        cdef int32_t i, j, column, count = 1, last = cities[self.depth]
        cdef int32_t previous = cities[max(self.depth - 1, 0)]
        cdef int64_t least
        lines[0] = 0
        for i in range(self.depth + 1, self.size):
            lines[count] = cities[i]
            count += (self.depth <= 1) | (self.reduced(offsets, previous, cities[i]) <= 0)
        self.work += count * (self.size - self.depth)
        for i in range(count):
            column = lines[i]
            least = self.costs[last, column] - offsets[last] if i else FORBIDDEN
            for j in range(self.depth + 1, self.size):
                least = min(least, self.costs[cities[j], column] - offsets[cities[j]])
            total += least - offsets[self.size + column]
            offsets[self.size + column] = least
            if total > cutoff:
                break
        return total
