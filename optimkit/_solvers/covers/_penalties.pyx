"""Dynamic local search with vertex penalties (Pullan and Hoos), for dense graphs.

It finds sets that hide among vertices of unpromising degree, which edge weights miss.
"""

from libcpp.vector cimport vector

from optimkit._core._indexed_set cimport IndexedSet, add_item, remove_item, reset_set
from optimkit._core._random cimport Random, random_below, seed_random
from optimkit._core._types cimport int32_t, int64_t, uint8_t, uint64_t
from optimkit._forms.graphs._adjacency cimport Adjacency

from ._set_search cimport SetSearch

cdef enum:
    BARRED = 1 << 20        # added to the conflicts of a vertex that may not be picked


cdef class PenaltySearch(SetSearch):
    """One step adds a vertex to the set, swaps one in, or starts again from the last one added."""

    cdef Adjacency graph
    cdef Random random
    cdef IndexedSet chosen
    cdef int64_t weight
    cdef vector[int32_t] conflicts      # neighbours in the set, plus BARRED once used this round
    cdef vector[int32_t] used           # the barred vertices
    cdef vector[int32_t] penalty        # picks prefer the least
    cdef vector[int32_t] candidates
    cdef vector[uint8_t] is_chosen
    cdef vector[int64_t] added_at       # the step at which each vertex last joined
    cdef int64_t plateau_start          # the step at which the set last grew
    cdef int32_t survivors              # the vertices of the set then that are still in it
    cdef int32_t last                   # the vertex added last
    cdef int32_t delay, rounds          # penalties decay once in `delay` rounds

    def __init__(self, Adjacency graph, uint64_t seed):
        super().__init__(graph.n)
        self.graph, self.delay = graph, 2
        seed_random(&self.random, seed)
        reset_set(&self.chosen, graph.n)
        self.conflicts.resize(graph.n)
        self.penalty.resize(graph.n)
        self.candidates.resize(graph.n + 1)
        self.is_chosen.resize(graph.n)
        self.added_at.resize(graph.n)
        self.used.reserve(graph.n)

    cdef int run(self) except -1 nogil:
        cdef int32_t v
        while self.may_continue():
            self.steps += 1
            v = self.pick()
            if v >= 0 and self.conflicts[v] == 0:
                self.add(v)
                self.plateau_start, self.survivors = self.steps, self.chosen.size
            elif v >= 0 and self.survivors:
                self.swap_in(v)
            else:
                self.start_round()
            if self.weight > self.best_weight:
                self.best = self.is_chosen
                self.announce(self.weight)
        return 0

    cdef int32_t pick(self) noexcept nogil:
        """A random one of the least penalised free vertices or, failing that, of those with one
        conflict; or -1."""
        cdef const int32_t* conflicts = self.conflicts.data()
        cdef int32_t* candidates = self.candidates.data()
        cdef int32_t v, i, count = 0, ties = 0
        cdef int64_t rank, least = 1LL << 62
        for v in range(self.graph.n):
            candidates[count] = v
            count += conflicts[v] <= 1
        for i in range(count):
            v = candidates[i]
            rank = (<int64_t>conflicts[v] << 32) + self.penalty[v]
            if rank < least:
                least, ties = rank, 0
            if rank == least:
                candidates[ties] = v
                ties += 1
        self.work_left -= 30 + self.graph.n // 2 + 2 * count
        return candidates[random_below(&self.random, ties)] if ties else -1

    cdef void add(self, int32_t v) noexcept nogil:
        add_item(&self.chosen, v)
        self.conflicts[v] += BARRED
        self.used.push_back(v)
        self.last, self.added_at[v] = v, self.steps
        self.flip(v, 1)

    cdef void drop(self, int32_t v) noexcept nogil:
        remove_item(&self.chosen, v)
        self.flip(v, -1)

    cdef inline void flip(self, int32_t v, int32_t sign) noexcept nogil:
        cdef int64_t arc
        self.is_chosen[v] = sign > 0
        self.weight += sign * self.graph.weight[v]
        for arc in range(self.graph.start[v], self.graph.start[v + 1]):
            self.conflicts[self.graph.neighbour[arc]] += sign
        self.work_left -= self.graph.degree(v) // 2

    cdef void swap_in(self, int32_t v) noexcept nogil:
        cdef int64_t arc = self.graph.start[v]
        while not self.is_chosen[self.graph.neighbour[arc]]:
            arc += 1
        self.survivors -= self.added_at[self.graph.neighbour[arc]] <= self.plateau_start
        self.drop(self.graph.neighbour[arc])
        self.add(v)

    cdef void start_round(self) noexcept nogil:
        """Penalise the set, and shrink it to its last vertex."""
        cdef int32_t v, penalised = 0
        while self.chosen.size:
            v = self.chosen.items[self.chosen.size - 1]
            self.penalty[v] += 1
            self.drop(v)
        for v in self.used:
            self.conflicts[v] -= BARRED
        self.used.clear()
        self.add(self.last)
        self.survivors = 0
        self.rounds += 1
        if self.rounds >= self.delay:
            for v in range(self.graph.n):
                penalised += self.penalty[v] > 0
                self.penalty[v] -= self.penalty[v] > 0
            # The delay settles where three vertices in four carry a penalty.
            self.delay = max(self.delay + (1 if 4 * penalised < 3 * self.graph.n else -1), 1)
            self.rounds = 0
