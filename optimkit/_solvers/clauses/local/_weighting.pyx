"""Local search under clause weights that rise at local optima."""

import numpy as np

from optimkit._core._indexed_set cimport IndexedSet, reset_set, set_membership
from optimkit._core._random cimport random_below
from optimkit._core._types cimport int32_t, int64_t
from optimkit._forms.clauses._table cimport ClauseTable
from optimkit._solvers.clauses.local._scores cimport JOURNAL, Scores
from optimkit._solvers.clauses.local._walk cimport Walk

cdef enum:
    SOFT_CEILING = 200      # increments that a soft clause can gain on its own
    DEFERRAL = 64           # a rise of all soft weights waits until it is this part of them


cdef class WeightingWalk(Walk):
    """A clause's weight starts at its increment, or at 0 if it is soft and they rise `together`."""

    cdef const int64_t[::1] increments  # by clause: one rise of its weight
    cdef readonly object weights    # the dynamic weights, which `scores` counts in
    cdef int32_t samples
    cdef double p, smoothing
    cdef bint together              # whether the soft weights rise all at once
    cdef int64_t level, deferred    # such rises made, and those not yet made
    cdef int64_t try_best           # the least cost at a local optimum of this try
    cdef IndexedSet improving       # the variables of positive score

    def __init__(self, ClauseTable table, seed, increments, bint together, int32_t samples,
                 double p, double smoothing):
        self.weights = np.empty(table.m, np.int64)
        super().__init__(Scores(table, JOURNAL, self.weights), seed)
        self.increments, self.together = increments, together
        self.samples, self.p, self.smoothing = samples, p, smoothing
        reset_set(&self.improving, table.n)

    def restart(self, bits):
        np.copyto(self.weights, self.increments)
        if self.together:
            self.weights[self.table.n_hard:] = 0
        self.level = self.deferred = 0
        self.try_best = self.table.hard_weight
        return super().restart(bits)

    cdef void rescore(self, int32_t v) noexcept nogil:
        set_membership(&self.improving, v, self.scores.score(v) > 0)

    cdef int32_t pick(self) noexcept nogil:
        if self.improving.size:
            return self.best_of_sample()
        self.raise_weights()
        cdef int32_t c = self.random_clause(), best = self.random_variable(c), i
        if not self.chance(self.p):
            for i in range(self.table.starts[c], self.table.starts[c + 1]):
                if self.outranks(self.table.literals[i] >> 1, best):
                    best = self.table.literals[i] >> 1
        return best

    cdef int32_t best_of_sample(self) noexcept nogil:
        cdef int32_t size = self.improving.size, best = -1, i, v
        for i in range(min(size, self.samples)):
            v = self.improving.items[
                i if size <= self.samples else random_below(&self.random, size)]
            if best < 0 or self.outranks(v, best):
                best = v
        self.work_left -= 4 * min(size, self.samples)
        return best

    cdef void raise_weights(self) noexcept nogil:
        cdef IndexedSet* violated = self.scores.violated
        cdef int32_t i, c
        for i in range(violated[0].size):
            self.reweigh(violated[0].items[i], 1)
        self.try_best = min(self.try_best, self.scores.cost)
        if self.together:
            if self.scores.cost % self.table.hard_weight >= self.try_best:
                self.raise_all_soft()
        elif self.chance(self.smoothing):
            self.smooth()
        elif violated[0].size == 0:
            for i in range(violated[1].size):
                c = violated[1].items[i]
                if self.scores.weights[c] < SOFT_CEILING * self.increments[c]:
                    self.reweigh(c, 1)
            self.work_left -= 3 * violated[1].size

    cdef void raise_all_soft(self) noexcept nogil:
        cdef int32_t c
        self.deferred += 1
        if self.deferred * DEFERRAL >= self.level:
            for c in range(self.table.n_hard, self.table.m):
                self.reweigh(c, self.deferred)
            self.level, self.deferred = self.level + self.deferred, 0

    cdef void smooth(self) noexcept nogil:
        """Take one rise back from every satisfied clause that has had any."""
        cdef int32_t c
        for c in range(self.table.m):
            if self.scores.weights[c] > self.increments[c] and self.scores.clauses[c].true_count:
                self.reweigh(c, -1)
        self.work_left -= 2 * <int64_t>self.table.m

    cdef void reweigh(self, int32_t c, int64_t rises) noexcept nogil:
        self.scores.reweigh(c, rises * self.increments[c])
        self.read_journal()
        self.work_left -= 5
