"""Partial tours, and the textbook bounds on the tours that start with one."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from optimkit.solvers.tours._costs cimport FORBIDDEN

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

    cdef bint may_visit(self, int32_t city) noexcept nogil:
        """Whether a city can come next. Those with a fixed edge must follow each other."""
        cdef int32_t side, partner, last = self.cities[self.depth]
        if self.place[city] <= self.depth or self.costs[last, city] == FORBIDDEN:
            return False
        for side in range(2):
            partner = self.partners[last, side]
            if partner >= 0 and partner != city and self.place[partner] > self.depth:
                return False
        return True

    cdef void visit(self, int32_t city) noexcept nogil:
        cdef int32_t last = self.cities[self.depth], displaced = self.cities[self.depth + 1]
        self.depth += 1
        self.cities[self.place[city]], self.place[displaced] = displaced, self.place[city]
        self.cities[self.depth], self.place[city] = city, self.depth
        self.lengths[self.depth] = self.lengths[self.depth - 1] + self.costs[last, city]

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

    def __init__(self, costs, partners):
        super().__init__(costs, partners)
        self.offsets.resize(2 * self.size * self.size)
        self.bounds.resize(self.size)

    cdef int64_t bound(self, int64_t cutoff) noexcept nogil:
        cdef int64_t* rows = &self.offsets[2 * self.size * self.depth]
        cdef int64_t* columns = rows + self.size
        cdef int64_t* before = rows - 2 * self.size if self.depth else rows
        cdef int32_t i, city, previous = 0, last = self.cities[self.depth]
        cdef int64_t total = 0, least
        # Only a line that had a zero in the row or column just closed can be reduced further.
        cdef bint known = self.depth > 1
        if self.depth:
            previous = self.cities[self.depth - 1]
            total = self.bounds[self.depth - 1] + (
                self.costs[previous, last] - before[previous] - before[self.size + last]
            )
            if total > cutoff:
                return total
        for i in range(2 * self.size):
            rows[i] = before[i] if self.depth else 0
        for i in range(self.depth, self.size):
            city = self.cities[i]
            if known and city != last and self.costs[city, last] > rows[city] + columns[last]:
                continue
            least = self.least_in_row(city, rows[city], columns)
            rows[city] += least
            total += least
            if total > cutoff:
                return total
        for i in range(self.depth, self.size):
            city = self.cities[i] if i > self.depth else 0
            if known and city and self.costs[previous, city] > rows[previous] + columns[city]:
                continue
            least = self.least_in_column(city, columns[city], rows)
            columns[city] += least
            total += least
            if total > cutoff:
                return total
        self.bounds[self.depth] = total
        return total

    cdef inline int64_t least_in_row(self, int32_t row, int64_t offset,
                                     const int64_t* columns) noexcept nogil:
        cdef int64_t least = FORBIDDEN
        cdef int32_t i
        if row != self.cities[self.depth]:  # The path's end may not go home yet.
            least = self.costs[row, 0] - columns[0]
        for i in range(self.depth + 1, self.size):
            least = min(least, self.costs[row, self.cities[i]] - columns[self.cities[i]])
            if least == offset:
                break
        self.work += self.size - self.depth
        return least - offset

    cdef inline int64_t least_in_column(self, int32_t column, int64_t offset,
                                        const int64_t* rows) noexcept nogil:
        cdef int64_t least = FORBIDDEN
        cdef int32_t i
        for i in range(self.depth + (column == 0), self.size):
            least = min(least, self.costs[self.cities[i], column] - rows[self.cities[i]])
            if least == offset:
                break
        self.work += self.size - self.depth
        return least - offset
