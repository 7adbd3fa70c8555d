"""Learning clauses from conflicts, and forgetting them."""

from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from optimkit._core._heap cimport heap_grow, heap_raise
from optimkit._core._types cimport int32_t, int64_t, uint8_t
from optimkit._solvers.clauses.exact._propagation cimport (DISCARDED, GLUE, HEADER, NO_CLAUSE, SIZE,
                                                           USED_AT, Propagator)

cdef enum:
    # Marks.
    IMPLIED = 1     # in the learned clause, or implied by it
    NEEDED = 2      # found not to be
    # Clauses of this glue, or literal block distance (LBD), are kept for ever.
    LASTING_GLUE = 2


cdef class Analyser(Propagator):
    """Conflict analysis. Its steps are conflicts."""

    cdef int grow(self, int32_t n) except -1 nogil:
        heap_grow(&self.order, n)
        self.marks.resize(n, 0)
        self.level_stamps.resize(<size_t>n + 2, 0)
        return Propagator.grow(self, n)

    cdef int32_t analyse(self, const int32_t* conflict, int32_t size) except -1 nogil:
        """Resolve a false clause back to the first unique implication point; return the glue.

        The clause must have a literal of the current level. In `learned`, the only such literal
        comes first, and then one of the next highest level.
        """
        cdef int32_t unresolved = 0, place = self.assigned, i, v, level
        cdef int32_t* reason
        self.learned.resize(1)
        while True:
            for i in range(size):
                v = conflict[i] >> 1
                level = self.assignments[v].level
                if level and not self.marks[v]:
                    Analyser.mark(self, v, IMPLIED)
                    Analyser.bump(self, v)
                    if level == self.level():
                        unresolved += 1
                    else:
                        self.learned.push_back(conflict[i])
            self.work_left -= 15 * size
            place -= 1
            while not self.marks[self.trail[place] >> 1]:
                place -= 1
            unresolved -= 1
            if unresolved == 0:
                break
            reason = &self.arena[self.assignments[self.trail[place] >> 1].reason]
            conflict, size, reason[USED_AT] = reason + HEADER, reason[SIZE], self.now()
            if reason[GLUE] > LASTING_GLUE:
                reason[GLUE] = min(reason[GLUE], self.count_levels(conflict, size))
        self.learned[0] = self.trail[place] ^ 1
        self.minimise()
        self.unmark_all()
        return self.count_levels(self.learned.data(), self.learned.size())

    cdef int explain_failure(self, const int32_t* conflict, int32_t size) except -1 nogil:
        """Put in `learned` the decisions that make a clause false."""
        cdef int32_t i, v, reason
        cdef size_t visited = 0
        self.learned.clear()
        while True:
            for i in range(size):
                v = conflict[i] >> 1
                if self.assignments[v].level and not self.marks[v]:
                    self.mark(v, IMPLIED)
            self.work_left -= 10 * size
            if visited == self.marked.size():
                break
            v, size = self.marked[visited], 0
            visited += 1
            reason = self.assignments[v].reason
            if reason == NO_CLAUSE:
                self.learned.push_back(2 * v + (self.values[2 * v] < 0))
            else:
                conflict, size = &self.arena[reason + HEADER], self.arena[reason + SIZE]
        self.unmark_all()
        return 0

    cdef int mark(self, int32_t v, uint8_t mark) except -1 nogil:
        self.marks[v] = mark
        self.marked.push_back(v)
        return 0

    cdef void unmark_all(self) noexcept nogil:
        cdef int32_t v
        for v in self.marked:
            self.marks[v] = 0
        self.marked.clear()

    cdef void bump(self, int32_t v) noexcept nogil:
        cdef int32_t other
        self.order.keys[v] += self.bump_size
        heap_raise(&self.order, v)
        if self.order.keys[v] > 1e150:
            for other in range(self.n):
                self.order.keys[other] *= 1e-150
            self.bump_size *= 1e-150

    cdef int32_t count_levels(self, const int32_t* literals, int32_t size) noexcept nogil:
        """The levels among some assigned literals, which it leaves stamped."""
        cdef int32_t count = 0, i, level
        self.stamp += 1
        for i in range(size):
            level = self.assignments[literals[i] >> 1].level
            count += self.level_stamps[level] != self.stamp
            self.level_stamps[level] = self.stamp
        return count

    cdef int minimise(self) except -1 nogil:
        """Drop the literals that the others imply, and move the deepest to the second place."""
        cdef int32_t* literals = self.learned.data()
        cdef int32_t kept = 1, i, literal
        self.count_levels(literals, self.learned.size())
        for i in range(1, <int32_t>self.learned.size()):
            literal = literals[i]
            if not self.is_implied(literal >> 1):
                literals[kept] = literal
                if self.assignments[literal >> 1].level > self.assignments[literals[1] >> 1].level:
                    literals[1], literals[kept] = literal, literals[1]
                kept += 1
        self.learned.resize(kept)
        return 0

    cdef int is_implied(self, int32_t v) except -1 nogil:
        """Whether every path back through the reasons of v ends in the learned clause."""
        cdef int32_t reason = self.assignments[v].reason, place = 0, other, level
        if reason == NO_CLAUSE:
            return False
        self.stack.clear()
        while True:
            self.work_left -= 4
            if place == self.arena[reason + SIZE]:
                if self.stack.empty():
                    return True
                Analyser.mark(self, v, IMPLIED)
                v, place = self.stack[self.stack.size() - 2], self.stack.back()
                self.stack.resize(self.stack.size() - 2)
                reason = self.assignments[v].reason
                continue
            other = self.arena[reason + HEADER + place] >> 1
            place += 1
            level = self.assignments[other].level
            if other == v or level == 0 or self.marks[other] == IMPLIED:
                continue
            self.stack.push_back(v)
            self.stack.push_back(place)
            v, place, reason = other, 0, self.assignments[other].reason
            if self.marks[v] or reason == NO_CLAUSE or self.level_stamps[level] != self.stamp:
                for place in range(2, <int32_t>self.stack.size(), 2):
                    Analyser.mark(self, self.stack[place], NEEDED)
                return False

    cdef int reduce(self, int32_t first) except -1 nogil:
        """Forget half the learned clauses from `first` on: the long unused, and of high glue."""
        cdef vector[pair[int64_t, int32_t]] ranking
        cdef int32_t clause = first
        cdef int64_t idle, glue
        cdef size_t i
        while clause < <int32_t>self.arena.size():
            glue = self.arena[clause + GLUE]
            if glue > LASTING_GLUE:
                idle = (self.now() - self.arena[clause + USED_AT]) & 0x7FFFFFFF
                glue = min(glue, 1000)
                ranking.push_back(pair[int64_t, int32_t]((idle + 100) * glue * glue * glue, clause))
            clause += HEADER + self.arena[clause + SIZE]
        sort(ranking.begin(), ranking.end())
        for i in range(ranking.size() // 2, ranking.size()):
            self.arena[ranking[i].second + USED_AT] = DISCARDED
        return self.collect(first)
