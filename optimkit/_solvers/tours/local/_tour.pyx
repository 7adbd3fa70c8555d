"""A tour with cheap reversals."""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t


@cython.final
cdef class Tour:
    def __init__(self, Costs costs, penalties):
        self.costs = costs
        self.penalties = penalties
        self.size = costs.size
        self.block_size = max(<int32_t>(2 * sqrt(self.size)), 8)
        self.most_blocks = self.size // self.block_size + 64 + <int32_t>(2 * sqrt(self.size))
        self.nodes.resize(self.size)
        self.layout.resize(self.size)
        self.blocks.reserve(self.most_blocks + 2)

    cdef int64_t load(self, const int32_t* order) noexcept nogil:
        """Take on an order of all the nodes, and return its cost without penalties."""
        cdef int32_t i, previous = order[self.size - 1]
        cdef int64_t length = 0
        for i in range(self.size):
            self.layout[i] = order[i]
        self.cut_blocks()
        for i in range(self.size):
            self.connect(previous, order[i])
            length += self.costs.cost(previous, order[i])
            previous = order[i]
        self.work += 20 * <int64_t>self.size
        return length

    cdef void write(self, int32_t* order) noexcept nogil:
        cdef int32_t node
        for node in range(self.size):
            order[self.position(node)] = node
        self.work += 2 * <int64_t>self.size

    cdef void exchange(self, int32_t a, int32_t b, int32_t c, int32_t d) noexcept nogil:
        """Replace the edges ab and cd by bc and da. Going from a to b, d must come just before c.

        The tour's direction may change. ``exchange(a, d, c, b)`` undoes it.
        """
        if b == d or a == c:
            return
        if self.blocks.size() >= self.most_blocks:
            self.lay_out()
        if self.next(a) != b:
            a, b, c, d = c, d, a, b
        if 2 * self.hops(self.position(b), self.position(d)) < self.size:
            self.reverse(b, d)
        else:
            self.reverse(c, a)

    cdef void reverse(self, int32_t first, int32_t last) noexcept nogil:
        """Reverse the path that runs forwards from `first` to `last`."""
        cdef int32_t before = self.previous(first), after = self.next(last)
        cdef int32_t mirror = self.position(first) + self.position(last)
        cdef int32_t node = first, end, start
        cdef Block* block
        self.split_before(first)
        self.split_before(after)
        while node != after:
            block = &self.blocks[self.nodes[node].block]
            end = self.layout[block.first if block.backwards else block.last]
            node = self.nodes[end].link[block.backwards]
            start = mirror - self.position(end)
            start += self.size if start < 0 else -self.size if start >= self.size else 0
            block.backwards ^= 1
            block.origin = start + block.last if block.backwards else start - block.first
            self.work += 8
        self.connect(before, last)
        self.connect(first, after)
        self.work += 50

    cdef void split_before(self, int32_t node) noexcept nogil:
        """Make the node the first that the tour meets of its block. The smaller part moves."""
        cdef Block* kept = &self.blocks[self.nodes[node].block]
        cdef int32_t i, cut = self.nodes[node].index + kept.backwards
        if cut == kept.first or cut > kept.last:
            return
        cdef Block moved = kept[0]
        if cut - kept.first <= kept.last - cut:
            moved.last, kept.first = cut - 1, cut
        else:
            kept.last, moved.first = cut - 1, cut
        for i in range(moved.first, moved.last + 1):
            self.nodes[self.layout[i]].block = self.blocks.size()
        self.blocks.push_back(moved)  # Within the room reserved.
        self.work += moved.last - moved.first

    cdef void connect(self, int32_t a, int32_t b) noexcept nogil:
        """Make b follow a."""
        cdef int64_t weight = -FORBIDDEN if self.costs.is_fixed(a, b) else self.weight(a, b)
        cdef int32_t out = self.forward(a), back = 1 - self.forward(b)
        self.nodes[a].link[out], self.nodes[a].weight[out] = b, weight
        self.nodes[b].link[back], self.nodes[b].weight[back] = a, weight

    cdef void lay_out(self) noexcept nogil:
        cdef int32_t i
        cdef Node* node
        self.write(self.layout.data())
        for i in range(self.size):
            if self.forward(i):
                node = &self.nodes[i]
                node.link[0], node.link[1] = node.link[1], node.link[0]
                node.weight[0], node.weight[1] = node.weight[1], node.weight[0]
        self.cut_blocks()

    cdef void cut_blocks(self) noexcept nogil:
        """Cut `layout` into equal blocks that run forwards."""
        cdef int32_t i, first = 0, end
        self.blocks.clear()
        while first < self.size:
            end = min(first + self.block_size, self.size)
            for i in range(first, end):
                self.nodes[self.layout[i]].block = self.blocks.size()
                self.nodes[self.layout[i]].index = i
            self.blocks.push_back(Block(0, 0, first, end - 1))
            first = end
        self.work += 4 * <int64_t>self.size
