"""Greedy orders in which to eliminate the variables of an energy model."""

from libcpp.algorithm cimport sort
from libcpp.queue cimport priority_queue
from libcpp.unordered_set cimport unordered_set
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from optimkit._core._kernel cimport Kernel
from optimkit._core._random cimport Random, random_below, seed_random
from optimkit._core._types cimport int32_t, int64_t, uint64_t

import numpy as np

cdef enum Rule:
    LEAST_DEGREE
    LEAST_FILL
    FRONTIER

cdef enum:
    HUB = 128           # a list of more neighbours than this is too long to read at every change
    SCORE_SHIFT = 42    # the bits of a key below its score, which break ties

MIN_DEGREE, MIN_FILL, SWEEP = LEAST_DEGREE, LEAST_FILL, FRONTIER


cdef class Ordering(Kernel):
    """Eliminates variables from the interaction graph, joining the neighbours of each.

    The next is the one of fewest neighbours, or of fewest missing edges among them; or, in a sweep,
    the one of fewest neighbours that borders on those eliminated. It gives up, with `complete`
    false, on meeting more than `widest` neighbours or `most_entries` table entries in all.
    """

    cdef const int64_t[::1] starts          # the terms, as in `Terms`
    cdef const int32_t[::1] literals
    cdef int32_t n, widest
    cdef double most_entries
    cdef Rule rule
    cdef Random random
    cdef int64_t linked, listed, rated      # the terms and variables that set-up has been through
    cdef vector[vector[int32_t]] neighbours  # those that are eliminated are weeded out lazily
    cdef vector[int32_t] degree
    cdef vector[int32_t] position           # in the order, or -1
    cdef vector[int32_t] bordered           # the step at which a neighbour first went, or 0
    cdef vector[size_t] touched             # and at which one last did
    cdef vector[int64_t] key, marks
    cdef int64_t mark
    cdef priority_queue[pair[int64_t, int32_t]] queue   # entries that differ from `key` are stale
    cdef unordered_set[int64_t] hub_edges   # pairs of hubs that are known to be adjacent
    cdef vector[int32_t] order, scopes
    cdef vector[int64_t] scope_starts
    cdef readonly int32_t width
    cdef readonly double entries
    cdef readonly int64_t spent             # ticks
    cdef readonly bint complete

    def __init__(self, int32_t n, starts, literals, int rule, int32_t widest,
                 double most_entries, uint64_t seed):
        self.n, self.starts, self.literals = n, starts, literals
        self.rule, self.widest, self.most_entries = <Rule>rule, widest, most_entries
        seed_random(&self.random, seed)
        self.neighbours.resize(n)
        self.degree.resize(n)
        self.bordered.resize(n)
        self.touched.resize(n)
        self.key.resize(n)
        self.marks.resize(n)
        self.position.assign(n, -1)
        self.scope_starts.push_back(0)

    def buckets(self):
        """A task that returns the variables in order, and the starts and items of their scopes:
        the positions of their neighbours when they went, in falling order."""
        cdef int32_t[::1] order = np.empty(self.n, np.int32)
        cdef int64_t[::1] starts = np.zeros(self.n + 1, np.int64)
        cdef int32_t[::1] scopes = np.empty(self.scopes.size(), np.int32)
        cdef int64_t i, k, first, end
        for i in range(self.n):
            first, end = self.scope_starts[i], self.scope_starts[i + 1]
            order[i], starts[i + 1] = self.order[i], end
            for k in range(first, end):
                self.scopes[k] = self.position[self.scopes[k]]
            sort(self.scopes.begin() + first, self.scopes.begin() + end)
            for k in range(first, end):
                scopes[k] = self.scopes[first + end - 1 - k]
            if i % 10_000 == 9_999:
                yield
        return np.asarray(order), np.asarray(starts), np.asarray(scopes)

    cdef int run(self) except -1 nogil:
        cdef int64_t before = self.work_left
        cdef pair[int64_t, int32_t] top
        while self.may_continue():
            self.work_left -= 50
            if self.linked < self.starts.shape[0] - 1:
                self.link_term(self.linked)
                self.linked += 1
            elif self.listed < self.n:
                self.degree[self.listed] = self.weed(self.listed)
                self.listed += 1
            elif self.rated < self.n:
                self.rate(self.rated)
                self.rated += 1
            elif self.order.size() == <size_t>self.n:
                self.done = self.complete = True
            else:
                top = self.queue.top()
                self.queue.pop()
                if self.position[top.second] < 0 and top.first == self.key[top.second]:
                    self.eliminate(top.second)
        self.spent += before - self.work_left
        return 0

    cdef int link_term(self, int64_t term) except -1 nogil:
        cdef int64_t first = self.starts[term], end = self.starts[term + 1], i, j
        if end - first > self.widest + 1:
            self.width, self.done = end - first - 1, True
            return 0
        for i in range(first, end):
            for j in range(first, end):
                if i != j:
                    self.neighbours[self.literals[i] >> 1].push_back(self.literals[j] >> 1)
        self.work_left -= 15 * (end - first) * (end - first)
        return 0

    cdef int32_t weed(self, int32_t v) except -1 nogil:
        """Drop repeated and eliminated neighbours of v. Mark the others, and count them."""
        cdef int32_t u, kept = 0
        self.mark += 1
        for u in self.neighbours[v]:
            if self.position[u] < 0 and self.marks[u] != self.mark:
                self.marks[u] = self.mark
                self.neighbours[v][kept] = u
                kept += 1
        self.work_left -= 10 + 3 * self.neighbours[v].size()
        self.neighbours[v].resize(kept)
        return kept

    cdef int64_t fill(self, int32_t v) except -1 nogil:
        """Twice the edges that eliminating v would add. A hub is taken to have none of them."""
        cdef int64_t count = self.weed(v), missing = count * (count - 1)
        cdef int32_t u, w
        for u in self.neighbours[v]:
            if self.degree[u] <= HUB:
                for w in self.neighbours[u]:
                    missing -= self.marks[w] == self.mark
                self.work_left -= 5 + self.neighbours[u].size()
        return missing

    cdef int rate(self, int32_t v) except -1 nogil:
        """Queue v under its present score. Ties go to chance, or in a sweep to the oldest."""
        cdef int64_t score = min(self.degree[v], 1 << 12)
        cdef int64_t tie = random_below(&self.random, 1 << 10)
        if self.degree[v] > self.widest:
            score += 1 << 16
        elif self.rule == LEAST_FILL:
            score = self.fill(v)
        elif self.rule == FRONTIER:
            score += 0 if self.bordered[v] else 1 << 13
            tie += <int64_t>self.bordered[v] << 10
        self.key[v] = -((score << SCORE_SHIFT) + tie)
        self.queue.push(pair[int64_t, int32_t](self.key[v], v))
        self.work_left -= 100
        return 0

    cdef int eliminate(self, int32_t v) except -1 nogil:
        cdef int32_t count = self.weed(v), u
        cdef vector[int32_t] scope
        self.width = max(self.width, count)
        self.entries += 2.0 ** min(count, 1000)
        if count > self.widest or self.entries > self.most_entries:
            self.done = True
            return 0
        scope.swap(self.neighbours[v])
        self.position[v] = self.order.size()
        self.order.push_back(v)
        for u in scope:
            self.scopes.push_back(u)
            self.degree[u] -= 1
            self.touched[u] = self.order.size()
            if not self.bordered[u]:
                self.bordered[u] = self.order.size()
        self.scope_starts.push_back(self.scopes.size())
        self.join_all(scope)
        for u in scope:
            self.rate(u)
        return 0

    cdef int join_all(self, vector[int32_t]& scope) except -1 nogil:
        """Make a clique of `scope`, reading the lists of hubs only once for each pair of them."""
        cdef int32_t u, w
        cdef vector[int32_t] hubs
        for u in scope:
            if self.degree[u] > HUB:
                hubs.push_back(u)
                continue
            self.weed(u)
            for w in scope:
                if w != u and self.marks[w] != self.mark:
                    if self.rule == LEAST_FILL and self.degree[w] <= HUB:
                        self.lower_fills(w)
                    self.join(u, w)
        for u in hubs:
            for w in hubs:
                if u < w and self.hub_edges.insert(<int64_t>u * self.n + w).second:
                    self.weed(u)
                    if self.marks[w] != self.mark:
                        self.join(u, w)
        self.work_left -= scope.size() * scope.size() + 20 * hubs.size() * hubs.size()
        return 0

    cdef int lower_fills(self, int32_t w) except -1 nogil:
        """The marked neighbours of w are about to miss one edge less. Those that have just lost a
        neighbour are rated anew in any case."""
        cdef int32_t v
        for v in self.neighbours[w]:
            if (self.marks[v] == self.mark and self.degree[v] <= self.widest
                    and self.touched[v] != self.order.size()):
                self.key[v] += <int64_t>2 << SCORE_SHIFT
                self.queue.push(pair[int64_t, int32_t](self.key[v], v))
                self.work_left -= 50
        self.work_left -= 2 * self.neighbours[w].size()
        return 0

    cdef inline int join(self, int32_t u, int32_t w) except -1 nogil:
        self.neighbours[u].push_back(w)
        self.neighbours[w].push_back(u)
        self.degree[u] += 1
        self.degree[w] += 1
        self.work_left -= 20
        return 0
