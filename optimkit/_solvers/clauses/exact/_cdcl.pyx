"""Conflict-driven search: decisions, restarts, assumptions and a budget."""

import numpy as np

from libc.stdint cimport INT64_MAX
from libcpp.vector cimport vector

from optimkit._core._heap cimport heap_insert, heap_pop
from optimkit._core._random cimport Random, random_unit, seed_random
from optimkit._core._types cimport int32_t, int64_t, uint8_t, uint64_t
from optimkit._solvers.clauses.exact._analysis cimport Analyser
from optimkit._solvers.clauses.exact._propagation cimport HEADER, NO_CLAUSE, SIZE, USED_AT

cdef enum:
    LUBY_UNIT = 512         # conflicts, in stable mode
    FIRST_MODE = 2000       # conflicts before the first switch of mode
    FIRST_REDUCTION = 1500
    REDUCTION_GROWTH = 60


cdef class Cdcl(Analyser):
    """An incremental SAT solver. After `ask`, it is done once it has a model or a core.

    All the assumptions share decision level 1, which restarts keep and glue ignores. A focused
    mode of frequent restarts, led by glue (LBD), alternates with a stable one on Luby's sequence.
    """

    cdef readonly bint satisfiable      # the answer, once done
    cdef readonly int64_t decisions, restarts
    cdef Random random
    cdef double decay
    cdef vector[uint8_t] phases         # by variable: the value to try first
    cdef vector[int32_t] assumptions
    cdef size_t assumed                 # how many of them hold
    cdef vector[int64_t] prices         # by literal: what making it true spends; empty if none
    cdef int64_t spent                  # by the propagated literals
    cdef public int64_t budget          # a model spends less than this; it may only fall
    cdef vector[int32_t] scratch        # a clause on its way in
    cdef int32_t first_learned          # no learned clause is before this one
    cdef double fast_glue, slow_glue    # moving averages
    cdef bint stable
    cdef int64_t mode_length, mode_end  # in conflicts, and the conflict that switches the mode
    cdef int64_t restarted_at, luby_index, luby_term
    cdef int64_t reductions, reduce_at

    def __init__(self, uint64_t seed, double decay):
        seed_random(&self.random, seed)
        self.decay, self.bump_size, self.budget = decay, 1, INT64_MAX
        self.mode_length = self.mode_end = FIRST_MODE
        self.luby_index = self.luby_term = 1
        self.reduce_at, self.first_learned = FIRST_REDUCTION, NO_CLAUSE

    def add_variables(self, int32_t count):
        """Return the positive literal of the first of `count` new variables."""
        cdef int32_t first = self.n, v
        self.grow(first + count)
        self.phases.resize(self.n, 0)
        if not self.prices.empty():
            self.prices.resize(2 * <size_t>self.n, 0)
        for v in range(first, self.n):
            self.order.keys[v] = 1e-6 * random_unit(&self.random)
            heap_insert(&self.order, v)
        return 2 * first

    def reserve(self, size_t variables, size_t clauses, size_t literals):
        """Make room, so that adding as many does not stop to move the earlier ones."""
        self.watches.reserve(4 * variables)
        self.arena.reserve(2 * (HEADER * clauses + literals))

    def add_clause(self, literals):
        self.backtrack(0)
        self.scratch = literals
        self.add_given(self.scratch)

    def add_clauses(self, const int32_t[::1] starts, const int32_t[::1] literals,
                    const int32_t[::1] selectors=None):
        """Add the clauses that `starts` delimits, each to hold only if its selector does."""
        cdef int32_t c
        cdef bint selected = selectors is not None
        with nogil:
            self.backtrack(0)
            for c in range(starts.shape[0] - 1):
                self.scratch.assign(&literals[starts[c]], &literals[starts[c + 1] - 1] + 1)
                if selected:
                    self.scratch.push_back(selectors[c] ^ 1)
                if not selected or selectors[c] != self.scratch[0]:    # A unit selects itself.
                    self.add_given(self.scratch)

    def set_prices(self, const int64_t[::1] prices):
        """Give every literal a price, before the first `ask`."""
        if prices.shape[0]:
            self.prices.assign(&prices[0], &prices[0] + prices.shape[0])

    def prefer(self, const uint8_t[::1] bits):
        """Try these values of the first variables first."""
        cdef int32_t v
        self.backtrack(0)
        for v in range(bits.shape[0]):
            self.phases[v] = bits[v]

    def ask(self, const int32_t[::1] assumptions):
        """Begin a search for a model in which the assumptions hold."""
        self.backtrack(0)
        self.assumptions.clear()
        if assumptions.shape[0]:
            self.assumptions.assign(&assumptions[0], &assumptions[0] + assumptions.shape[0])
        self.done = self.satisfiable = False

    def model(self):
        cdef uint8_t[::1] bits = np.empty(self.n, np.uint8)
        cdef int32_t v
        for v in range(self.n):
            bits[v] = self.values[2 * v] > 0
        return np.asarray(bits)

    def core(self):
        """Assumptions that cannot all hold."""
        return [] if self.contradictory else list(self.learned)

    def implications(self, int32_t literal):
        """What unit propagation derives from a literal, or None if it meets a conflict."""
        self.backtrack(0)
        self.contradictory |= self.propagate_all() != NO_CLAUSE
        if self.contradictory or self.values[literal] < 0:
            return None
        cdef int32_t first = self.assigned
        if self.values[literal] == 0:
            self.level_starts.push_back(first)
            self.assign(literal, NO_CLAUSE)
            if self.propagate_all() != NO_CLAUSE:
                return None
        cdef int32_t[::1] implied = np.empty(self.assigned - first, np.int32)
        cdef int32_t i
        for i in range(first, self.assigned):
            implied[i - first] = self.trail[i]
        return np.asarray(implied)

    cdef int run(self) except -1 nogil:
        cdef int32_t conflict
        while self.may_continue():
            if self.contradictory:
                self.done = True
            elif self.spent >= self.budget:
                self.overspend()
            elif self.propagated < self.assigned:
                if not self.prices.empty():
                    self.spent += self.prices[self.trail[self.propagated]]
                conflict = self.propagate()
                if conflict != NO_CLAUSE:
                    self.arena[conflict + USED_AT] = self.now()
                    self.resolve(&self.arena[conflict + HEADER], self.arena[conflict + SIZE])
            elif self.steps >= self.reduce_at:
                self.forget()
            elif self.level() == 0 or self.assumed < self.assumptions.size():
                self.assume()
            elif self.restart_is_due():
                self.restart()
            else:
                self.decide()
        return 0

    cdef int32_t propagate_all(self) except -2 nogil:
        cdef int32_t conflict = NO_CLAUSE
        while conflict == NO_CLAUSE and self.propagated < self.assigned:
            conflict = self.propagate()
        return conflict

    cdef int assume(self) except -1 nogil:
        self.work_left -= 5
        if self.level() == 0:
            self.level_starts.push_back(self.assigned)
            self.assumed = 0
            return 0
        cdef int32_t literal = self.assumptions[self.assumed]
        self.assumed += 1
        if self.values[literal] == 0:
            self.assign(literal, NO_CLAUSE)
        elif self.values[literal] < 0:
            self.resolve(&literal, 1)
            self.learned.push_back(literal)
        return 0

    cdef int decide(self) except -1 nogil:
        if self.assigned == self.n:
            self.done = self.satisfiable = True
            return 0
        cdef int32_t v = heap_pop(&self.order), literal = 2 * v + 1 - self.phases[v]
        self.work_left -= 50
        if self.values[literal] == 0:
            if not self.prices.empty() and self.prices[literal] > self.prices[literal ^ 1]:
                literal ^= 1
            self.decisions += 1
            self.level_starts.push_back(self.assigned)
            self.assign(literal, NO_CLAUSE)
        return 0

    cdef int resolve(self, const int32_t* conflict, int32_t size) except -1 nogil:
        """Learn from a false clause and jump back, or find that it ends the search."""
        cdef int32_t glue, reason = NO_CLAUSE
        self.steps += 1
        if self.level() <= 1:
            self.contradictory, self.done = self.level() == 0, True
            return self.explain_failure(conflict, size)
        glue = self.analyse(conflict, size)
        if self.learned.size() == 1:
            self.backtrack(0)
        else:
            self.backtrack(self.assignments[self.learned[1] >> 1].level)
            reason = self.store(self.learned.data(), self.learned.size(), glue)
            self.arena[reason + USED_AT] = self.now()
            if self.first_learned == NO_CLAUSE:
                self.first_learned = reason
        self.assign(self.learned[0], reason)
        self.bump_size /= self.decay
        self.fast_glue += (glue - self.fast_glue) / min(self.steps, 32)
        self.slow_glue += (glue - self.slow_glue) / min(self.steps, 8192)
        return 0

    cdef int overspend(self) except -1 nogil:
        """Resolve the conflict among the earliest literals that use up the budget."""
        cdef int64_t total = 0
        cdef int32_t place = 0, level = 0, literal
        self.scratch.clear()
        while total < self.budget:
            literal = self.trail[place]
            place += 1
            if self.prices[literal]:
                total += self.prices[literal]
                level = self.assignments[literal >> 1].level
                self.scratch.push_back(literal ^ 1)
        self.work_left -= 3 * <int64_t>place
        self.backtrack(level)
        return self.resolve(self.scratch.data(), self.scratch.size())

    cdef int backtrack(self, int32_t level) except -1 nogil:
        """Undo the levels above `level`, saving their phases."""
        if self.level() <= level:
            return 0
        cdef int32_t kept = self.level_starts[level], place, literal
        if not self.prices.empty():
            for place in range(kept, self.propagated):
                self.spent -= self.prices[self.trail[place]]
        for place in range(kept, self.assigned):
            literal = self.trail[place]
            self.values[literal] = self.values[literal ^ 1] = 0
            self.phases[literal >> 1] = 1 - (literal & 1)
            heap_insert(&self.order, literal >> 1)
        self.work_left -= 10 * <int64_t>(self.assigned - kept)
        self.assigned, self.propagated = kept, min(kept, self.propagated)
        self.level_starts.resize(level)
        return 0

    cdef bint restart_is_due(self) noexcept nogil:
        cdef int64_t since = self.steps - self.restarted_at
        if self.steps >= self.mode_end:
            return True
        if self.stable:
            return since >= LUBY_UNIT * self.luby_term
        return since >= 10 and self.fast_glue > 1.1 * self.slow_glue

    cdef int restart(self) except -1 nogil:
        self.restarts += 1
        self.restarted_at = self.steps
        if self.steps >= self.mode_end:
            self.stable = not self.stable
            self.mode_length += self.mode_length // 4
            self.mode_end = self.steps + self.mode_length
        elif self.stable and self.luby_index & -self.luby_index == self.luby_term:
            self.luby_index, self.luby_term = self.luby_index + 1, 1
        elif self.stable:
            self.luby_term *= 2
        return self.backtrack(1)

    cdef int forget(self) except -1 nogil:
        self.reductions += 1
        self.reduce_at = self.steps + FIRST_REDUCTION + REDUCTION_GROWTH * self.reductions
        if self.first_learned != NO_CLAUSE:
            self.backtrack(0)
            self.reduce(self.first_learned)
        return 0
