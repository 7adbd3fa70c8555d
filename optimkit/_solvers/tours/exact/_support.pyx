"""The graph of a fractional tour, and minimum cuts in it."""

cimport cython
from libc.stdint cimport int32_t


@cython.final
cdef class Support:
    """A sparse graph whose edges have values, which are also their capacities at first."""

    @staticmethod
    def of(int32_t size, const int32_t[:, ::1] ends, const double[::1] values):
        """The graph of the edges that have a positive value."""
        cdef Support self = Support()
        cdef Py_ssize_t i
        for i in range(ends.shape[0]):
            if values[i] > EPSILON / 100:
                self.edges.push_back(Edge(ends[i, 0], ends[i, 1], values[i]))
        self.link(size)
        return self

    cdef int link(self, int32_t size) except -1 nogil:
        """Make the arcs of `edges`."""
        cdef Edge edge
        cdef int32_t node, forth, back
        self.size = size
        self.first.assign(size + 1, 0)
        for edge in self.edges:
            self.first[edge.a] += 1
            self.first[edge.b] += 1
        for node in range(size):
            self.first[node + 1] += self.first[node]
        self.arcs.resize(2 * self.edges.size())
        for edge in self.edges:
            self.first[edge.a] -= 1
            self.first[edge.b] -= 1
            forth, back = self.first[edge.a], self.first[edge.b]
            self.arcs[forth] = Arc(edge.b, back, edge.value, edge.value, 0)
            self.arcs[back] = Arc(edge.a, forth, edge.value, edge.value, 0)
        self.marked.assign(size, 0)
        self.label.assign(size, -1)
        self.entry.resize(size)
        self.work += 20 * self.arcs.size()
        return 0

    cdef double crossing(self, const NodeSet& nodes) noexcept nogil:
        """The value of the edges that leave a set."""
        cdef double total = 0
        cdef size_t i
        cdef int32_t arc
        self.mark(nodes, 1)
        for i in range(nodes.size()):
            for arc in range(self.first[nodes[i]], self.first[nodes[i] + 1]):
                total += self.arcs[arc].value * (1 - self.marked[self.arcs[arc].head])
        self.mark(nodes, 0)
        self.work += 10 * nodes.size()
        return total

    cdef int reach(self, int32_t source, int32_t sink) except -2 nogil:
        """Search along arcs with room for flow; return the first node labelled `sink`, or -1."""
        cdef size_t done = 0
        cdef int32_t node, arc, head, found = -1
        self.reached.assign(1, source)
        self.marked[source] = 1
        while done < self.reached.size() and found < 0:
            node = self.reached[done]
            done += 1
            for arc in range(self.first[node], self.first[node + 1]):
                head = self.arcs[arc].head
                if self.marked[head] or self.arcs[arc].capacity - self.arcs[arc].flow < 1e-9:
                    continue
                self.marked[head] = 1
                self.entry[head] = arc
                self.reached.push_back(head)
                if self.label[head] == sink:
                    found = head
        self.mark(self.reached, 0)
        self.work += 20 * done
        return found

    cdef bint has_cut(self, int32_t source, int32_t sink, double limit) except -1 nogil:
        """Whether a cut below `limit` parts `source` from the nodes labelled `sink`.

        If so, `reached` is the source's side of the least one.
        """
        cdef int32_t end = 0, node, arc
        cdef double room
        while limit > EPSILON:
            end = self.reach(source, sink)
            if end < 0:
                break
            room, node = limit, end
            while node != source:
                arc = self.entry[node]
                room = min(room, self.arcs[arc].capacity - self.arcs[arc].flow)
                node = self.arcs[self.arcs[arc].twin].head
            while end != source:
                arc = self.entry[end]
                self.arcs[arc].flow += room
                self.arcs[self.arcs[arc].twin].flow -= room
                self.loaded.push_back(arc)
                end = self.arcs[self.arcs[arc].twin].head
            limit -= room
        for arc in self.loaded:
            self.arcs[arc].flow = self.arcs[self.arcs[arc].twin].flow = 0
        self.loaded.clear()
        return end < 0
