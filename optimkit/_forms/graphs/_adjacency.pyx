"""A graph's adjacency lists, and the linear-time heuristics on them."""

from libcpp.vector cimport vector

from optimkit._core._types cimport int32_t, int64_t, uint8_t

import numpy as np

cdef enum:
    CHUNK = 100_000     # arcs between two yields


cdef class Adjacency:
    """`link` builds one."""

    def degrees(self):
        return np.diff(self.start[: self.n + 1])

    def extend(self, const int64_t[::1] order, const uint8_t[::1] wanted):
        """A task that returns a maximal independent set, made by taking each vertex that fits:
        first the `wanted` ones and then all, in `order`."""
        cdef uint8_t[::1] chosen = np.zeros(self.n, np.uint8), blocked = np.zeros(self.n, np.uint8)
        cdef int64_t i, arc, work = 0
        cdef int32_t v
        for i in range(2 * <int64_t>self.n):
            v = order[i % self.n]
            work += 1
            if not blocked[v] and (wanted[v] or i >= self.n):
                chosen[v] = blocked[v] = True
                for arc in range(self.start[v], self.start[v + 1]):
                    blocked[self.neighbour[arc]] = True
                work += self.degree(v)
            if work > 3 * CHUNK:
                work = 0
                yield
        return np.asarray(chosen).view(np.bool_)

    def clique_cover_bound(self, const int64_t[::1] order):
        """A task that returns a bound on an independent set's weight.

        Cliques are grown greedily, from the vertices in `order`, until their values cover every
        vertex's weight. An independent set has at most one vertex of each.
        """
        cdef int64_t[::1] uncovered = np.array(self.weight)
        cdef int32_t[::1] shared = np.zeros(self.n, np.int32)
        cdef int64_t i, bound = 0, work = 0
        for i in range(self.n):
            if uncovered[order[i]] > 0:
                bound += uncovered[order[i]]
                work += cover_by_clique(self, order[i], &uncovered[0], &shared[0])
            if work > 3 * CHUNK:
                work = 0
                yield
        return bound


cdef int64_t cover_by_clique(Adjacency graph, int32_t seed, int64_t* uncovered,
                             int32_t* shared) except -1 nogil:
    """Take what is left of `seed`'s weight off a clique round it; return the work.

    `shared` counts each vertex's neighbours in the clique, and is all zero before and after.
    """
    cdef vector[int32_t] clique
    cdef int64_t value = uncovered[seed], arc = graph.start[seed], i, work = 1
    cdef int32_t v = seed
    while True:
        clique.push_back(v)
        uncovered[v] -= value
        for i in range(graph.start[v], graph.start[v + 1]):
            shared[graph.neighbour[i]] += 1
        while arc < graph.start[seed + 1] and (
                uncovered[graph.neighbour[arc]] <= 0
                or <size_t>shared[graph.neighbour[arc]] < clique.size()):
            arc += 1
        if arc == graph.start[seed + 1]:
            break
        v = graph.neighbour[arc]
    for v in clique:
        for i in range(graph.start[v], graph.start[v + 1]):
            shared[graph.neighbour[i]] = 0
        work += 2 * graph.degree(v)
    return work


def link(const int32_t[:, ::1] edges, const int64_t[::1] weights, bint directed=False):
    """A task that returns the `Adjacency` of `edges`; if `directed`, of first ends only."""
    cdef Adjacency graph = Adjacency.__new__(Adjacency)
    cdef int64_t e, arc, m = len(edges)
    cdef int side, sides = 1 if directed else 2
    graph.n, graph.m, graph.edges, graph.weight = len(weights), m, edges, weights
    # Counts go in start[v + 2]. Summed, start[v + 1] is v's cursor, and ends as v + 1's start.
    graph.start = np.zeros(graph.n + 2, np.int64)
    for e in range(m):
        for side in range(sides):
            graph.start[edges[e, side] + 2] += 1
        if e % CHUNK == CHUNK - 1:
            yield
    graph.start = np.cumsum(graph.start)
    graph.neighbour = np.empty(sides * m + 1, np.int32)
    graph.edge = np.empty(sides * m + 1, np.int32)
    for e in range(m):
        for side in range(sides):
            arc = graph.start[edges[e, side] + 1]
            graph.start[edges[e, side] + 1] += 1
            graph.neighbour[arc], graph.edge[arc] = edges[e, 1 - side], e
        if e % CHUNK == CHUNK - 1:
            yield
    return graph
