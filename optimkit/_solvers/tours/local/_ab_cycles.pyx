"""Splitting the edges in which two tours differ into cycles that alternate between them."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from optimkit._core._random cimport random_bits
from optimkit._forms.tours._costs cimport NO_NODE
from optimkit._solvers.tours.local._population cimport after, before, holds


@cython.final
cdef class ABCycles:
    def __init__(self, int32_t size):
        self.junctions.resize(size)
        self.differing.resize(size + 1)
        self.owners.resize(size)
        self.starts.push_back(0)

    cdef int64_t find(self, Member a, Member b, Random* random) except -1 nogil:
        """Replace the cycles by a random set for the tours A and B; return the ticks spent."""
        cdef int32_t i, node, count = 0
        for i in range(a.size - 1):
            self.differing[count] = i
            count += not holds(b, a.order[i], a.order[i + 1])
        self.differing[count] = a.size - 1
        count += not holds(b, a.order[a.size - 1], a.order[0])
        for i in range(count):
            node = a.order[self.differing[i]]
            list_edges(&self.junctions[node], node, a, b)
            node = after(a, node)
            list_edges(&self.junctions[node], node, a, b)
        self.nodes.clear()
        self.starts.resize(1)
        for i in range(count):
            self.trace(a.order[self.differing[i]], random)
        self.record_owners(b)
        return 2 * <int64_t>a.size + 60 * <int64_t>count

    cdef void record_owners(self, Member b) noexcept nogil:
        cdef int32_t index, i, previous
        cdef Cycle cycle
        for index in range(self.count()):
            cycle = self.cycle(index)
            previous = cycle.nodes[cycle.count - 1]
            for i in range(0, cycle.count, 2):
                if after(b, previous) == cycle.nodes[i]:
                    self.owners[previous] = index
                else:
                    self.owners[cycle.nodes[i]] = index
                previous = cycle.nodes[i + 1]

    cdef int trace(self, int32_t start, Random* random) except -1 nogil:
        """Walk from `start` until it has no edges left, cutting off each cycle as it closes."""
        cdef int32_t i, node = start, parent = 0, earlier, last
        self.walk.assign(1, start)
        self.junctions[start].visit[0] = 0
        while self.junctions[node].unused[parent][0] != NO_NODE:
            node = take_edge(self.junctions.data(), node, parent, random)
            parent ^= 1
            earlier, last = self.junctions[node].visit[parent], self.walk.size()
            self.walk.push_back(node)
            if earlier < 0:
                self.junctions[node].visit[parent] = last
                continue
            for i in range(earlier + parent, last + parent):
                self.nodes.push_back(self.walk[i])
            self.starts.push_back(self.nodes.size())
            for i in range(earlier + 1, last):
                self.junctions[self.walk[i]].visit[i & 1] = -1
            self.walk.resize(earlier + 1)
        self.junctions[start].visit[0] = -1
        return 0


cdef inline void list_edges(Junction* junction, int32_t node, Member a, Member b) noexcept nogil:
    cdef int32_t a0 = before(a, node), a1 = after(a, node)
    cdef int32_t b0 = before(b, node), b1 = after(b, node)
    list_unshared(junction.unused[0], a0, a1, b0, b1)
    list_unshared(junction.unused[1], b0, b1, a0, a1)
    junction.visit[0] = junction.visit[1] = -1


cdef inline void list_unshared(int32_t* unused, int32_t first, int32_t second, int32_t other,
                               int32_t another) noexcept nogil:
    cdef bint first_shared = (first == other) | (first == another)
    cdef bint second_shared = (second == other) | (second == another)
    unused[0] = second if first_shared else first
    unused[1] = NO_NODE if first_shared | second_shared else second


cdef inline int32_t take_edge(Junction* junctions, int32_t node, int32_t parent,
                              Random* random) noexcept nogil:
    """Use up a random edge of the parent at the node, and return its other end."""
    cdef int32_t* here = junctions[node].unused[parent]
    cdef int32_t side = (here[1] != NO_NODE) & <int32_t>(random_bits(random) >> 63)
    cdef int32_t other = here[side]
    cdef int32_t* there = junctions[other].unused[parent]
    here[0], here[1] = here[1 - side], NO_NODE
    there[0], there[1] = there[there[0] == node], NO_NODE
    return other
