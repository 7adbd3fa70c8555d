"""Exact search over many small pieces of one large graph."""

from libcpp.vector cimport vector

from optimkit._core._types cimport int32_t, int64_t
from optimkit._forms.graphs._adjacency cimport Adjacency

from ._branching cimport MOST_MEMBERS, Branching

import numpy as np


cdef class Components(Branching):
    """Solves a graph whose small component c is the vertices from ``starts[c]`` to the next."""

    cdef const int64_t[::1] starts
    cdef int64_t loaded                 # components

    def __init__(self, Adjacency graph, const int64_t[::1] starts):
        super().__init__(graph)
        self.starts = starts

    cdef int run(self) except -1 nogil:
        cdef int64_t i
        cdef int32_t v
        while self.may_continue():
            if not self.levels.empty():
                self.branch()
                continue
            for v in self.found:
                self.best[v] = True
            self.best_weight += self.floor
            self.done = self.loaded == self.starts.shape[0] - 1
            if not self.done:
                self.members.clear()
                for i in range(self.starts[self.loaded], self.starts[self.loaded + 1]):
                    self.members.push_back(i)
                self.loaded += 1
                self.floor = 0
                self.load(True, 0)
        return 0


cdef class Neighbourhoods(Branching):
    """Looks for a heaviest clique as an apex and a clique among the far ends of its arcs.

    The graph is directed without cycles, so every clique has one apex. A neighbourhood that is not
    settled within `budget` nodes is listed in `unsettled`. One step is a node, or an apex.
    """

    cdef const int64_t[::1] apexes
    cdef int64_t budget, nodes_left
    cdef int64_t loaded             # apexes
    cdef vector[int64_t] unfinished
    cdef vector[int32_t] reported   # the vertices in `best`

    def __init__(self, Adjacency graph, const int64_t[::1] apexes, int64_t budget):
        super().__init__(graph)
        self.apexes, self.budget = apexes, budget

    def unsettled(self):
        return np.array(self.unfinished, np.int64)

    def neighbourhood(self, int32_t apex):
        """The far ends of an apex's arcs, and a matrix of which of them are adjacent."""
        cdef int64_t first = self.graph.start[apex], i, arc
        cdef int32_t size = self.graph.degree(apex), v
        cdef unsigned char[:, ::1] adjacent = np.zeros((size, size), np.uint8)
        for i in range(size):
            self.place[self.graph.neighbour[first + i]] = i
        for i in range(size):
            v = self.graph.neighbour[first + i]
            for arc in range(self.graph.start[v], self.graph.start[v + 1]):
                if self.place[self.graph.neighbour[arc]] >= 0:
                    adjacent[i, self.place[self.graph.neighbour[arc]]] = True
        for i in range(size):
            self.place[self.graph.neighbour[first + i]] = -1
        matrix = np.asarray(adjacent).view(np.bool_)
        return np.array(self.graph.neighbour[first : first + size]), matrix | matrix.T

    cdef int run(self) except -1 nogil:
        while self.may_continue():
            if self.levels.empty():
                self.done = self.loaded == self.apexes.shape[0]
                if self.done:
                    break
                self.loaded += 1
                self.load_neighbourhood(self.apexes[self.loaded - 1])
            elif self.nodes_left == 0:
                self.unfinished.push_back(self.apexes[self.loaded - 1])
                self.levels.clear()
            else:
                self.nodes_left -= 1
                if self.branch():
                    self.report(self.apexes[self.loaded - 1])
            self.steps += 1
        return 0

    cdef int load_neighbourhood(self, int32_t apex) except -1 nogil:
        cdef int64_t arc, weight = self.graph.weight[apex], total = weight
        if weight > self.floor:
            self.floor = weight
            self.found.clear()
            self.report(apex)
        self.members.clear()
        for arc in range(self.graph.start[apex], self.graph.start[apex + 1]):
            self.members.push_back(self.graph.neighbour[arc])
            total += self.graph.weight[self.graph.neighbour[arc]]
        self.work_left -= 20 + 5 * self.members.size()
        if total <= self.floor:
            return 0
        if self.members.size() > MOST_MEMBERS:
            self.unfinished.push_back(apex)
            return 0
        self.nodes_left = self.budget
        return self.load(False, weight)

    cdef int report(self, int32_t apex) except -1 nogil:
        cdef int32_t v
        for v in self.reported:
            self.best[v] = False
        self.reported = self.found
        self.reported.push_back(apex)
        for v in self.reported:
            self.best[v] = True
        self.announce(self.floor)
        return 0
