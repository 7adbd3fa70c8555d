# A tour in two levels, so that reversing a path takes time about the root of the tour's size.
#
# `layout` holds the nodes in an order that the tour once had, cut into blocks. The tour runs
# through each block whole, forwards or backwards. A reversal splits the blocks at its two ends and
# turns those between. When splits have made too many blocks, the layout is written afresh.

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from optimkit._forms.tours._costs cimport FORBIDDEN, Costs

cdef struct Node:
    int64_t[2] weight   # of each link: its penalised cost, or -FORBIDDEN if it is fixed
    int32_t[2] link     # link[0] follows in the tour if the block runs forwards, else link[1]
    int32_t block
    int32_t index       # in `layout`

cdef struct Block:
    int32_t backwards   # 0 or 1
    int32_t origin      # a node's position is this plus its index, or minus it if backwards
    int32_t first       # its range in `layout`, inclusive
    int32_t last


@cython.final
cdef class Tour:
    cdef Costs costs
    cdef const int64_t[::1] penalties
    cdef int32_t size
    cdef int32_t block_size     # in a fresh layout
    cdef size_t most_blocks
    cdef vector[Node] nodes
    cdef vector[Block] blocks
    cdef vector[int32_t] layout
    cdef int64_t work           # ticks spent on reversals; the owner collects them

    cdef int64_t load(self, const int32_t* order) noexcept nogil
    cdef void write(self, int32_t* order) noexcept nogil
    cdef void exchange(self, int32_t a, int32_t b, int32_t c, int32_t d) noexcept nogil
    cdef void reverse(self, int32_t first, int32_t last) noexcept nogil
    cdef void split_before(self, int32_t node) noexcept nogil
    cdef void connect(self, int32_t a, int32_t b) noexcept nogil
    cdef void lay_out(self) noexcept nogil
    cdef void cut_blocks(self) noexcept nogil

    cdef inline int32_t forward(self, int32_t node) noexcept nogil:
        """Which of the node's links leads to the next node."""
        return self.blocks[self.nodes[node].block].backwards

    cdef inline int32_t next(self, int32_t node) noexcept nogil:
        return self.nodes[node].link[self.forward(node)]

    cdef inline int32_t previous(self, int32_t node) noexcept nogil:
        return self.nodes[node].link[1 - self.forward(node)]

    cdef inline bint adjacent(self, int32_t a, int32_t b) noexcept nogil:
        return (self.nodes[a].link[0] == b) | (self.nodes[a].link[1] == b)

    cdef inline int32_t position(self, int32_t node) noexcept nogil:
        """From 0 to size - 1, rising along the tour."""
        cdef Block* block = &self.blocks[self.nodes[node].block]
        cdef int32_t position = block.origin + (1 - 2 * block.backwards) * self.nodes[node].index
        return position - self.size if position >= self.size else position

    cdef inline int32_t hops(self, int32_t start, int32_t end) noexcept nogil:
        """The edges from one position forwards to another."""
        return end - start + (self.size if end < start else 0)

    cdef inline int64_t weight(self, int32_t a, int32_t b) noexcept nogil:
        return self.costs.cost(a, b) + self.penalties[a] + self.penalties[b]
