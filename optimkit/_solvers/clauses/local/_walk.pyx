"""What every local search does around its choice of a flip."""

import numpy as np

from optimkit._core._kernel cimport Kernel
from optimkit._core._random cimport seed_random
from optimkit._core._types cimport int32_t, uint64_t
from optimkit._forms.clauses._table cimport degree_of
from optimkit._solvers.clauses.local._scores cimport Scores, Variable

cdef enum:
    RESCORED_AT_ONCE = 1 << 14


cdef class Walk(Kernel):
    """A walk over assignments that remembers the best. It is done if it violates nothing.

    A new best copies only the variables flipped since the last one.
    """

    def __init__(self, Scores scores, uint64_t seed):
        self.scores, self.table = scores, &scores.table
        seed_random(&self.random, seed)
        self.goal, self.best_cost = -1, 2**63 - 1
        self.best_bits = np.zeros(self.table.n, np.uint8)
        self.strayed = np.empty(self.table.n + 1, np.int32)

    def restart(self, bits):
        """Begin a try at an assignment."""
        yield from self.scores.load(bits)
        cdef const int32_t[::1] used = self.scores.owner.used
        cdef int32_t i
        for i in range(used.shape[0]):
            self.rescore(used[i])
            if (i + 1) % RESCORED_AT_ONCE == 0:
                yield
        self.kept_at, self.strayed_count, self.done = -1, 0, False
        self.settle()

    def best(self):
        """A copy of the best assignment."""
        return np.array(self.best_bits)

    cdef int run(self) except -1 nogil:
        while self.may_continue():
            self.step()
        return 0

    cdef void step(self) noexcept nogil:
        self.move(self.pick())
        self.steps += 1
        self.settle()

    cdef int32_t pick(self) noexcept nogil:
        return self.random_variable(self.random_clause())

    cdef void rescore(self, int32_t v) noexcept nogil:
        pass

    cdef void move(self, int32_t v) noexcept nogil:
        """Flip v, as part of the step that is under way."""
        cdef Variable* variable = &self.scores.variables[v]
        self.strayed[self.strayed_count] = v
        self.strayed_count += variable.flipped_at <= self.kept_at
        variable.flipped_at = self.steps + 1
        self.scores.flip(v)
        self.read_journal()
        self.work_left -= 40 + 4 * <uint64_t>degree_of(self.table, v)

    cdef void read_journal(self) noexcept nogil:
        cdef int32_t i
        for i in range(self.scores.journal_size):
            self.rescore(self.scores.journal[i])
        self.work_left -= 5 * self.scores.journal_size

    cdef void settle(self) noexcept nogil:
        """Keep the assignment if it is the best so far."""
        cdef int32_t i
        if self.scores.cost == 0:
            self.done = True
        if self.scores.cost >= self.best_cost:
            return
        if self.kept_at < 0 and self.table.n:
            self.scores.copy_values(&self.best_bits[0])
        for i in range(self.strayed_count):
            self.best_bits[self.strayed[i]] = self.scores.variables[self.strayed[i]].value
        self.best_cost, self.kept_at, self.strayed_count = self.scores.cost, self.steps, 0
        self.improved = self.best_cost < self.table.hard_weight
        if self.best_cost <= self.goal:
            self.pause()
