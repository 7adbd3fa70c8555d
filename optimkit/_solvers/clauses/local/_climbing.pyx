"""Hill climbers. Each is done at a local optimum."""

import numpy as np

from optimkit._core._indexed_set cimport IndexedSet, reset_set, set_membership
from optimkit._core._types cimport int32_t, int64_t, uint8_t
from optimkit._forms.clauses._table cimport ClauseTable, degree_of, length_of
from optimkit._solvers.clauses.local._ranked cimport RankedWalk
from optimkit._solvers.clauses.local._scores cimport JOURNAL, SCORES


cdef class SingleFlipClimb(RankedWalk):
    """Takes the first flip that improves or, if `steepest`, the first that improves most."""

    cdef bint steepest

    def __init__(self, ClauseTable table, bint steepest):
        super().__init__(table, 0, JOURNAL, False)
        self.steepest = steepest

    cdef void rescore(self, int32_t v) noexcept nogil:
        cdef int64_t gain = max(self.scores.score(v), 0)
        self.rank(v, gain if self.steepest else gain > 0)

    cdef int32_t pick(self) noexcept nogil:
        return self.leader(0)

    cdef void settle(self) noexcept nogil:
        RankedWalk.settle(self)
        self.done = self.tree[1].key <= 0


cdef struct Level:
    int32_t variable    # flipped on trial
    int32_t cursor      # the next place in `frontier` to try on top of it
    int32_t before      # the size of `frontier` before its neighbours joined


cdef class WideClimb(RankedWalk):
    """Flips the best connected set of at most `width` variables.

    A variable's key is the gain of the best set in which it is the lowest, its *root*. A move only
    changes the keys of the roots within `width` of it. A root's sets are each visited once, by
    Wernicke's enumeration: a set grows by a variable of its frontier that comes after its last.
    """

    cdef int32_t width
    cdef IndexedSet outdated        # the roots whose keys must be found again
    cdef int32_t[:, ::1] best_sets  # by root: the size of its best set, then the set
    cdef Level[::1] levels          # the set on trial
    cdef int32_t depth              # its size
    cdef int32_t[::1] frontier      # the root, and the higher variables next to the set
    cdef int32_t frontier_size
    cdef uint8_t[::1] in_frontier
    cdef int64_t base_cost          # the cost with nothing on trial
    cdef int64_t best_gain          # of the current root, so far

    def __init__(self, ClauseTable table, int32_t width):
        super().__init__(table, 0, SCORES, False)
        self.width = width
        reset_set(&self.outdated, table.n)
        self.best_sets = np.zeros((table.n, width + 1), np.int32)
        self.levels = np.zeros(width, [("variable", "i4"), ("cursor", "i4"), ("before", "i4")])
        self.frontier, self.in_frontier = np.empty(table.n, np.int32), np.zeros(table.n, np.uint8)

    cdef void rescore(self, int32_t v) noexcept nogil:
        set_membership(&self.outdated, v, True)

    cdef void step(self) noexcept nogil:
        if self.depth:
            self.explore()
        elif self.outdated.size:
            self.outdated.size -= 1
            self.begin(self.outdated.items[self.outdated.size])
        elif self.tree[1].key > 0:
            self.climb(self.leader(0))
        else:
            self.done = True

    cdef void begin(self, int32_t root) noexcept nogil:
        self.base_cost, self.best_gain = self.scores.cost, 0
        self.frontier[0], self.frontier_size = root, 1
        self.consider(0)

    cdef void explore(self) noexcept nogil:
        """Try the next way to grow the set, or else shrink it."""
        cdef Level* level = &self.levels[self.depth - 1]
        if level.cursor < self.frontier_size:
            level.cursor += 1
            self.consider(level.cursor - 1)
            return
        while self.frontier_size > level.before:
            self.frontier_size -= 1
            self.in_frontier[self.frontier[self.frontier_size]] = False
        self.scores.flip(level.variable)
        self.depth -= 1
        if self.depth == 0:
            self.rank(level.variable, self.best_gain)

    cdef void consider(self, int32_t place) noexcept nogil:
        """Score the set with one more variable, and go on from there if it has room."""
        cdef int32_t v = self.frontier[place], root = self.frontier[0], i
        cdef int64_t gain = self.base_cost - self.scores.cost + self.scores.score(v)
        self.work_left -= 10
        if gain > self.best_gain:
            self.best_gain = gain
            for i in range(self.depth):
                self.best_sets[root, i + 1] = self.levels[i].variable
            self.best_sets[root, 0], self.best_sets[root, self.depth + 1] = self.depth + 1, v
        if self.depth + 1 < self.width:
            self.levels[self.depth] = Level(v, place + 1, self.frontier_size)
            self.depth += 1
            self.scores.flip(v)
            self.reach(v, root)

    cdef void reach(self, int32_t v, int32_t root) noexcept nogil:
        """Add the neighbours of v above `root` to the frontier."""
        cdef int32_t i, j, c, neighbour
        self.work_left -= 10 * <int64_t>degree_of(self.table, v)
        for i in range(self.table.firsts[2 * v], self.table.firsts[2 * v + 2]):
            c = self.table.occurrences[i]
            for j in range(self.table.starts[c], self.table.starts[c + 1]):
                neighbour = self.table.literals[j] >> 1
                if neighbour > root and not self.in_frontier[neighbour]:
                    self.in_frontier[neighbour] = True
                    self.frontier[self.frontier_size] = neighbour
                    self.frontier_size += 1
            self.work_left -= 2 * length_of(self.table, c)

    cdef void climb(self, int32_t root) noexcept nogil:
        cdef int32_t i, v, _distance, first = 0, last
        self.frontier_size = self.best_sets[root, 0]
        for i in range(self.frontier_size):
            v = self.frontier[i] = self.best_sets[root, i + 1]
            self.in_frontier[v] = True
            self.move(v)
        for _distance in range(self.width):
            last = self.frontier_size
            for i in range(first, last):
                self.reach(self.frontier[i], -1)
            first = last
        for i in range(self.frontier_size):
            self.in_frontier[self.frontier[i]] = False
            self.rescore(self.frontier[i])
        self.steps += 1
        self.settle()
