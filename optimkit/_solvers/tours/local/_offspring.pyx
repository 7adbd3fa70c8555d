"""Making a child of a tour: exchange the edges of an AB-cycle, then join the subtours."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.algorithm cimport sort

from optimkit._forms.tours._costs cimport FORBIDDEN, NO_NODE
from optimkit._solvers.tours.local._population cimport after, before, edge_key, holds

cdef enum:
    # A patch is sought among this many nodes at each end of a segment.
    REACH = 1000


@cython.final
cdef class Offspring:
    def __init__(self, Costs costs, candidates):
        self.costs = costs
        self.candidates = candidates
        self.links.resize(costs.size)
        self.buffer.resize(costs.size)

    cdef void begin(self, Member parent) noexcept nogil:
        """Become a copy of `parent`."""
        self.parent = parent
        self.version += 1
        self.removed.clear()
        self.added.clear()

    cdef int exchange(self, const int32_t* cycle, int32_t count) except -1 nogil:
        """Remove the first edge of a cycle of nodes, add the second, and so on."""
        cdef int32_t i, a, b
        cdef bint fresh = self.removed.empty()
        for i in range(0, count, 2):
            a, b = cycle[i], cycle[i + 1]
            relink(self.own_links(a), b, NO_NODE)
            relink(self.own_links(b), a, NO_NODE)
            if fresh or holds(self.parent, a, b):
                self.removed.push_back(Edge(a, b))
            else:
                discard(self.added, Edge(a, b))
        for i in range(1, count, 2):
            a, b = cycle[i], cycle[i + 1 if i + 1 < count else 0]
            relink(&self.links[a], NO_NODE, b)
            relink(&self.links[b], NO_NODE, a)
            if fresh or not holds(self.parent, a, b):
                self.added.push_back(Edge(a, b))
            else:
                discard(self.removed, Edge(a, b))
        self.work += 10 * count
        return 0

    cdef int64_t join_subtours(self, int64_t budget) except? -1 nogil:
        """Patch the smallest subtour to another until one is left, and return what that cost.

        They must have been found first. Return FORBIDDEN if the cost reaches `budget`.
        """
        cdef int64_t spent = 0
        cdef int32_t _, i, smallest, other
        cdef int32_t[4] cycle
        cdef Patch patch
        for _ in range(<int32_t>self.sizes.size() - 1):
            smallest = self.smallest_subtour()
            patch = self.cheapest_patch(smallest, budget - spent)
            if patch.a == NO_NODE:
                return FORBIDDEN
            spent += patch.cost
            cycle[0], cycle[1], cycle[2], cycle[3] = patch.a, patch.b, patch.d, patch.c
            self.exchange(cycle, 4)
            other = self.segments[self.segment_of(patch.c)].subtour
            for i in range(<int32_t>self.segments.size()):
                if self.segments[i].subtour == smallest:
                    self.segments[i].subtour = other
            self.sizes[other] += self.sizes[smallest]
            self.sizes[smallest] = 0
            self.work += 3 * self.segments.size()
        return spent if spent < budget else FORBIDDEN

    cdef int list_exits(self, Member other, vector[int32_t]& tails) except -1 nogil:
        """List the tails of the edges by which another tour leaves or enters the least subtour."""
        cdef int32_t i, node, smallest = self.smallest_subtour()
        cdef Segment segment
        tails.clear()
        for segment in self.segments:
            for i in range(segment.size if segment.subtour == smallest else 0):
                node = self.parent.order[wrap(segment.start + i, self.parent.size)]
                if self.leaves(segment, after(other, node)):
                    tails.push_back(node)
                if self.leaves(segment, before(other, node)):
                    tails.push_back(before(other, node))
        self.work += 5 * self.sizes[smallest]
        return 0

    cdef int replace_parent(self) except -1 nogil:
        """Write the offspring, which is one tour, over its parent. The longest segment stays."""
        cdef int32_t i, index, position, count = 0, longest = 0, size = self.parent.size
        cdef Segment segment
        self.find_subtours()
        for i in range(<int32_t>self.segments.size()):
            self.segments[i].subtour = -1
            if self.segments[i].size > self.segments[longest].size:
                longest = i
        self.route.clear()
        self.trace_subtour(longest)
        for index in range(1, <int32_t>self.route.size()):
            segment = self.segments[self.route[index]]
            for i in range(segment.size):
                position = segment.start + (segment.size - 1 - i if segment.backwards else i)
                self.buffer[count + i] = self.parent.order[wrap(position, size)]
            count += segment.size
        position = wrap(self.segments[longest].start + self.segments[longest].size, size)
        for i in range(count):
            self.parent.order[wrap(position + i, size)] = self.buffer[i]
            self.parent.position[self.buffer[i]] = wrap(position + i, size)
        self.work += 2 * count
        return 0

    cdef inline Links* own_links(self, int32_t node) noexcept nogil:
        cdef Links* links = &self.links[node]
        if links.version != self.version:
            links.version = self.version
            links.ends[0], links.ends[1] = before(self.parent, node), after(self.parent, node)
        return links

    cdef inline Edge ends(self, int32_t node) noexcept nogil:
        """The node's two neighbours."""
        if self.links[node].version == self.version:
            return Edge(self.links[node].ends[0], self.links[node].ends[1])
        return Edge(before(self.parent, node), after(self.parent, node))

    cdef inline int32_t segment_of(self, int32_t node) noexcept nogil:
        cdef int32_t position = self.parent.position[node]
        cdef int32_t half, low = 0, count = self.starts.size()
        if position < self.starts[0]:
            return count - 1
        while count > 1:
            half = count // 2
            low += half if self.starts[low + half] <= position else 0
            count -= half
        return low

    cdef inline bint leaves(self, Segment segment, int32_t node) noexcept nogil:
        """Whether the node lies outside the segment's subtour."""
        cdef int32_t offset = self.parent.position[node] - segment.start
        return (offset + (self.parent.size if offset < 0 else 0) >= segment.size
                and self.segments[self.segment_of(node)].subtour != segment.subtour)

    cdef int32_t smallest_subtour(self) noexcept nogil:
        cdef int32_t i, smallest = -1
        for i in range(<int32_t>self.sizes.size()):
            if self.sizes[i] and (smallest < 0 or self.sizes[i] < self.sizes[smallest]):
                smallest = i
        return smallest

    cdef int find_subtours(self) except -1 nogil:
        """Cut the parent at the removed edges, and give each segment its subtour."""
        cdef int32_t i, end, count = self.removed.size()
        cdef Edge edge
        self.starts.clear()
        for edge in self.removed:
            end = edge.b if after(self.parent, edge.a) == edge.b else edge.a
            self.starts.push_back(self.parent.position[end])
        sort(self.starts.begin(), self.starts.end())
        self.segments.resize(count)
        for i in range(count):
            end = self.starts[i + 1] if i + 1 < count else self.starts[0] + self.parent.size
            self.segments[i] = Segment(self.starts[i], end - self.starts[i], -1, False)
        self.sizes.clear()
        self.route.clear()
        for i in range(count):
            if self.segments[i].subtour < 0:
                self.trace_subtour(i)
        self.work += 60 * count
        return 0

    cdef int trace_subtour(self, int32_t index) except -1 nogil:
        """Follow a new subtour forwards from a segment."""
        cdef Segment* segment = &self.segments[index]
        cdef int32_t size = 0, node = self.parent.order[segment.start]
        cdef int32_t previous = self.links[node].ends[0]
        while segment.subtour < 0:
            segment.subtour = self.sizes.size()
            segment.backwards = self.parent.position[node] != segment.start
            size += segment.size
            self.route.push_back(index)
            if segment.backwards:
                node = self.parent.order[segment.start]
                previous = after(self.parent, node)
            elif segment.size > 1:
                node = self.parent.order[wrap(segment.start + segment.size - 1, self.parent.size)]
                previous = before(self.parent, node)
            previous, node = node, self.links[node].ends[self.links[node].ends[0] == previous]
            index = self.segment_of(node)
            segment = &self.segments[index]
        self.sizes.push_back(size)
        return 0

    cdef Patch cheapest_patch(self, int32_t subtour, int64_t budget) noexcept nogil:
        """The cheapest patch below `budget` from a subtour to another; `a` is -1 if there is none.

        Of a long segment only the ends are searched, where the tour has just changed.
        """
        cdef Patch best = Patch(budget, NO_NODE, NO_NODE, NO_NODE, NO_NODE)
        cdef Segment segment
        cdef int32_t i
        for segment in self.segments:
            i = 0 if segment.subtour == subtour else segment.size
            while i < segment.size:
                self.try_patches(self.parent.order[wrap(segment.start + i, self.parent.size)],
                                 segment, &best)
                i += 1
                if i == REACH:
                    i = max(i, segment.size - REACH)
        return best

    cdef inline void try_patches(self, int32_t a, Segment segment, Patch* best) noexcept nogil:
        """Improve `best` by the patches that add a candidate edge at a, a node of `segment`."""
        cdef int32_t column, b, c, d, side_a, side_c
        cdef int64_t joined, opened, cost
        cdef Edge at_a, at_c
        self.work += 20
        for column in range(self.candidates.shape[1]):
            c = self.candidates[a, column]
            if c == NO_NODE:
                break
            if not self.leaves(segment, c):
                continue
            at_a, at_c, joined = self.ends(a), self.ends(c), self.costs.cost(a, c)
            self.work += 60
            for side_a in range(2):
                b = at_a.b if side_a else at_a.a
                opened = joined - self.costs.cost(a, b)
                if 2 * opened >= best.cost or self.costs.is_fixed(a, b):
                    continue
                for side_c in range(2):
                    d = at_c.b if side_c else at_c.a
                    cost = opened + self.costs.cost(b, d) - self.costs.cost(c, d)
                    if cost < best.cost and not self.costs.is_fixed(c, d):
                        best[0] = Patch(cost, a, b, c, d)


cdef inline int32_t wrap(int32_t position, int32_t size) noexcept nogil:
    return position - size if position >= size else position


cdef inline void relink(Links* links, int32_t old, int32_t end) noexcept nogil:
    links.ends[links.ends[0] != old] = end


cdef inline void discard(vector[Edge]& edges, Edge edge) noexcept nogil:
    """Remove an edge that the list holds."""
    cdef uint64_t key = edge_key(edge)
    cdef size_t i = 0
    while edge_key(edges[i]) != key:
        i += 1
    edges[i] = edges.back()
    edges.pop_back()
