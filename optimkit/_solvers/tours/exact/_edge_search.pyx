"""Branch and bound on edges: the tree, for any relaxation."""

from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libcpp.utility cimport pair

from optimkit._solvers.tours.exact._prover cimport Prover


cdef class EdgeSearch(Prover):
    """Best-first while the queue fits in `memory` bytes, and depth-first below a node after.

    A step is one node whose bound is worked out.
    """

    def __init__(self, int32_t size, int64_t memory):
        self.size = size
        self.memory_left = memory
        self.node.bound = 0
        self.made = 1

    cdef int list_edges(self, int32_t row) except -1 nogil:
        """Give the root the edges from one city."""
        return 0

    cdef int begin(self) except -1 nogil:
        """Take up `node`."""
        return 0

    cdef int relax(self) except -1 nogil:
        """Work a little on the node's bound. In the end, add any children and call `end`."""
        return 0

    cdef int run(self) except -1 nogil:
        while self.may_continue():
            if self.rows < self.size:
                self.list_edges(self.rows)
                self.work_left -= 10 * self.size
                self.rows += 1
                if self.rows == self.size:
                    self.busy = True
                    self.begin()
            elif not self.busy:
                self.take_next()
            else:
                self.relax()
            if self.busy and self.node.bound > self.cutoff:
                self.end(True)
        return 0

    cdef int take_next(self) except -1 nogil:
        cdef Node finished  # Frees the memory of the last node.
        finished.bound = 0
        self.diving = not self.stack.empty()
        if self.diving:
            swap_nodes(self.node, self.stack.back())
            self.stack.pop_back()
        elif not self.queue.empty():
            self.vacant.push_back(self.queue.top().second)
            self.queue.pop()
            swap_nodes(self.node, finished)
            swap_nodes(self.node, self.slots[self.vacant.back()])
            self.memory_left += bytes_of(self.node)
        else:
            self.done = True
            return 0
        self.work_left -= 200
        self.busy = self.node.bound <= self.cutoff
        self.pruned += not self.busy
        return self.begin() if self.busy else 0

    cdef int add_child(self) except -1 nogil:
        """Keep a copy of the node as it now is. Depth-first, the last child comes first."""
        self.made += 1
        self.work_left -= 200 + bytes_of(self.node) // 4
        if self.diving or bytes_of(self.node) > self.memory_left:
            self.stack.push_back(self.node)
            return 0
        if self.vacant.empty():
            self.vacant.push_back(self.slots.size())
            self.slots.resize(self.slots.size() + 1)
        self.slots[self.vacant.back()] = self.node
        self.queue.push(pair[int64_t, int32_t](-self.node.bound, self.vacant.back()))
        self.vacant.pop_back()
        self.memory_left -= bytes_of(self.node)
        self.most_stored = self.slots.size()
        return 0

    cdef void end(self, bint pruned) noexcept nogil:
        self.busy = False
        self.pruned += pruned
        self.steps += 1

    cdef int compact(self) except -1 nogil:
        """Drop the removed edges, keeping the order of the others."""
        cdef size_t kept = 0, i
        for i in range(self.node.edges.size()):
            self.node.edges[kept] = self.node.edges[i]
            kept += self.node.edges[i].state != REMOVED
        self.work_left -= 2 * self.node.edges.size()
        self.node.edges.resize(kept)
        return 0

    cdef int64_t least_open(self) noexcept nogil:
        cdef int64_t least = self.node.bound if self.busy or self.rows < self.size else INT64_MAX
        cdef size_t i
        for i in range(self.stack.size()):
            least = min(least, self.stack[i].bound)
        return least if self.queue.empty() else min(least, -self.queue.top().first)


cdef inline int64_t bytes_of(Node& node) noexcept nogil:
    return (3 * sizeof(Node) + sizeof(Edge) * node.edges.size() + 8 * node.duals.size()
            + 4 * node.heads.size())


cdef inline void swap_nodes(Node& first, Node& second) noexcept nogil:
    first.bound, second.bound = second.bound, first.bound
    first.edges.swap(second.edges)
    first.duals.swap(second.duals)
    first.heads.swap(second.heads)
