"""Local search on a comb: moving nodes in and out of its sets, so that they are crossed less."""

cimport cython
from libc.stdint cimport int32_t

from optimkit._solvers.tours.exact._cuts cimport Cut
from optimkit._solvers.tours.exact._support cimport EPSILON, Arc, NodeSet, Support

cdef enum:
    HANDLE = 0
    # Moves that gain nothing, as along a path of whole edges, may lead to one that does.
    MOST_IDLE_MOVES = 40


@cython.final
cdef class Tightener:
    """Improves combs for one fractional tour. Every move leaves a comb."""

    def __init__(self, Support support):
        self.support = support
        self.in_handle.resize(support.size)
        self.tooth.resize(support.size)

    cdef int tighten(self, Cut& comb) except -1 nogil:
        cdef int32_t part, node, parts = comb.size()
        cdef bint gained = True
        self.halves.assign(2 * parts, 0)
        for part in range(parts):
            for node in comb[part]:
                self.move(part, node)
        while gained:
            gained = False
            for part in range(parts):
                if self.support.crossing(comb[part]) > 2 + EPSILON:
                    gained |= self.sweep(comb[part], part, True)
                    gained |= self.sweep(comb[part], part, False)
        for part in range(parts):
            for node in comb[part]:
                self.move(part, node)
        return 0

    cdef bint sweep(self, NodeSet& nodes, int32_t part, bint grow) except -1 nogil:
        """Add nodes to a set, or take them out, while that loses nothing. Say if it gained."""
        cdef const int32_t* first = self.support.first.data()
        cdef const Arc* arcs = self.support.arcs.data()
        cdef size_t done = 0, kept = 0, i
        cdef int32_t node, arc
        cdef double across
        self.queue.clear()
        self.moved.clear()
        for node in nodes:
            for arc in range(first[node], first[node + 1]):
                if not self.holds(part, arcs[arc].head):
                    self.queue.push_back(arcs[arc].head if grow else node)
        while done < self.queue.size() and self.moved.size() < kept + MOST_IDLE_MOVES:
            node = self.queue[done]
            done += 1
            if self.holds(part, node) == grow or not self.may_move(part, node):
                continue
            across = 0
            for arc in range(first[node], first[node + 1]):
                across += arcs[arc].value * (self.holds(part, arcs[arc].head) == grow)
            if across > 1 - EPSILON:
                self.move(part, node)
                self.moved.push_back(node)
                if across > 1 + 100 * EPSILON:
                    kept = self.moved.size()
                for arc in range(first[node], first[node + 1]):
                    self.queue.push_back(arcs[arc].head)
        self.support.work += 15 * (done + nodes.size())
        for i in range(kept, self.moved.size()):
            self.move(part, self.moved[i])
        self.moved.resize(kept if grow else 0)
        for node in nodes:
            if self.holds(part, node):
                self.moved.push_back(node)
        nodes.swap(self.moved)
        return kept > 0

    cdef inline bint holds(self, int32_t part, int32_t node) noexcept nogil:
        return self.in_handle[node] if part == HANDLE else self.tooth[node] == part

    cdef inline bint may_move(self, int32_t part, int32_t node) noexcept nogil:
        """Whether the teeth would stay disjoint, and keep both their halves."""
        cdef int32_t tooth = self.tooth[node]
        if tooth == 0:
            return True
        return part in (HANDLE, tooth) and self.halves[2 * tooth + self.in_handle[node]] > 1

    cdef inline void move(self, int32_t part, int32_t node) noexcept nogil:
        """Put a node in a set, or take it out if it is there."""
        self.halves[2 * self.tooth[node] + self.in_handle[node]] -= 1
        if part == HANDLE:
            self.in_handle[node] ^= 1
        else:
            self.tooth[node] = part - self.tooth[node]
        self.halves[2 * self.tooth[node] + self.in_handle[node]] += 1
