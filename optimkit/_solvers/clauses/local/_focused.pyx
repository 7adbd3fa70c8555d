"""Walks that flip a variable of a random violated clause."""

import numpy as np

from libc.math cimport pow
from libc.stdint cimport INT64_MAX

from optimkit._core._random cimport random_below, random_unit
from optimkit._core._types cimport int32_t, int64_t
from optimkit._forms.clauses._table cimport ClauseTable, length_of
from optimkit._solvers.clauses.local._scores cimport BREAKS, SCORES, Scores, Variable
from optimkit._solvers.clauses.local._walk cimport Walk

cdef enum:
    TABULATED = 64      # break counts whose probability is looked up
    HARD_BREAK = 2      # the mean soft clauses that a hard one counts as


cdef class WalkSatWalk(Walk):
    cdef double p
    cdef int32_t[::1] ties  # scratch: the variables that break least

    def __init__(self, ClauseTable table, seed, double p):
        super().__init__(Scores(table, BREAKS), seed)
        self.p, self.ties = p, np.empty(table.longest + 1, np.int32)

    cdef int32_t pick(self) noexcept nogil:
        cdef int32_t c = self.random_clause(), count = 0, i, v
        cdef int64_t breaks, least = INT64_MAX
        for i in range(self.table.starts[c], self.table.starts[c + 1]):
            v = self.table.literals[i] >> 1
            breaks = self.scores.variables[v].breaks
            count &= -<int32_t>(breaks >= least)
            least = min(least, breaks)
            self.ties[count] = v
            count += breaks == least
        if least > 0 and self.chance(self.p):
            return self.random_variable(c)
        return self.ties[random_below(&self.random, count)]


cdef class NoveltyWalk(Walk):
    cdef public double p
    cdef double dp

    def __init__(self, ClauseTable table, seed, double p, double dp):
        super().__init__(Scores(table, SCORES), seed)
        self.p, self.dp = p, dp

    cdef int32_t pick(self) noexcept nogil:
        cdef int32_t c = self.random_clause()
        if length_of(self.table, c) == 1 or self.chance(self.dp):
            return self.oldest(c)
        cdef const Variable* variables = self.scores.variables
        cdef const int32_t* literals = self.table.literals + self.table.starts[c]
        cdef int32_t first = literals[0] >> 1, second = literals[1] >> 1, i, v
        cdef int64_t latest = max(variables[first].flipped_at, variables[second].flipped_at)
        cdef bint leads = self.outranks(second, first)
        first, second = choose(leads, second, first), choose(leads, first, second)
        for i in range(2, length_of(self.table, c)):
            v = literals[i] >> 1
            latest = max(latest, variables[v].flipped_at)
            leads = self.outranks(v, first)
            second = choose(leads, first, choose(self.outranks(v, second), v, second))
            first = choose(leads, v, first)
        cdef bint repeats = (variables[first].flipped_at == latest) & (latest > 0)
        return choose(repeats & self.chance(self.p), second, first)

    cdef int32_t oldest(self, int32_t c) noexcept nogil:
        cdef const Variable* variables = self.scores.variables
        cdef int32_t oldest = self.table.literals[self.table.starts[c]] >> 1, i, v
        for i in range(self.table.starts[c] + 1, self.table.starts[c + 1]):
            v = self.table.literals[i] >> 1
            oldest = choose(variables[v].flipped_at < variables[oldest].flipped_at, v, oldest)
        return oldest


cdef inline int32_t choose(bint condition, int32_t first, int32_t second) noexcept nogil:
    """`first if condition else second`, without a branch to mispredict."""
    return second ^ ((first ^ second) & -<int32_t>condition)


cdef class ProbSatWalk(Walk):
    cdef double cb, eps
    cdef bint polynomial
    cdef double mean_weight             # of a soft clause: the unit of a break count
    cdef bint counts                    # whether every weight is 1
    cdef double tabulated[TABULATED]
    cdef double[::1] cumulative         # scratch: the running sum of a clause's odds

    def __init__(self, ClauseTable table, seed, double cb, double eps, bint polynomial,
                 double mean_weight):
        super().__init__(Scores(table, BREAKS), seed)
        self.cb, self.eps, self.polynomial, self.mean_weight = cb, eps, polynomial, mean_weight
        self.counts = self.table.weight_mask == 0 and self.table.weights[0] == 1
        self.cumulative = np.empty(table.longest)
        for count in range(TABULATED):
            self.tabulated[count] = self.odds(count)

    cdef double odds(self, double count) noexcept nogil:
        """Scaled to 1 for no breaks, and never 0."""
        if self.polynomial:
            return max(pow(1 + count / self.eps, -self.cb), 1e-300)
        return min(max(pow(self.cb, -count), 1e-300), 1e290)

    cdef double weighted_odds(self, int32_t c, int64_t breaks) noexcept nogil:
        cdef int64_t hard = breaks // self.table.hard_weight, soft = breaks % self.table.hard_weight
        if c < self.table.n_hard:
            return self.tabulated[hard] if hard < TABULATED else self.odds(hard)
        return self.odds(HARD_BREAK * hard + soft / self.mean_weight)

    cdef int32_t pick(self) noexcept nogil:
        cdef int32_t c = self.random_clause(), length = length_of(self.table, c), place = 0, i
        cdef const int32_t* literals = self.table.literals + self.table.starts[c]
        cdef int64_t breaks
        cdef double total = 0
        for i in range(length):
            breaks = self.scores.variables[literals[i] >> 1].breaks
            if self.counts and breaks < TABULATED:
                total += self.tabulated[breaks]
            else:
                total += self.weighted_odds(c, breaks)
            self.cumulative[i] = total
        total *= random_unit(&self.random)
        for i in range(length - 1):
            place += self.cumulative[i] <= total
        return literals[place] >> 1
