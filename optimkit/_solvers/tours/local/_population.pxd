# The tours of a genetic algorithm, and how many of them hold each edge.
#
# Their entropy is the sum over the edges of f ln(P / f), where f of the P tours hold the edge. It
# is 0 when all tours are the same. It is counted in whole units, so that it cannot drift.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

cdef struct Edge:
    int32_t a, b

# A view of one tour.
cdef struct Member:
    int32_t* order      # the node at each position
    int32_t* position   # of each node
    int32_t size

cdef struct Slot:
    uint64_t key        # 0 if the slot is empty
    int32_t count


@cython.final
cdef class Population:
    cdef readonly int32_t count
    cdef readonly int64_t entropy           # once `count` has reached `capacity`
    cdef int32_t capacity
    cdef int32_t size                       # of a tour
    cdef vector[vector[int32_t]] tours      # each one's order, then its positions
    cdef vector[int64_t] lengths
    cdef vector[int64_t] rarity             # [f]: the entropy gained as f rises to f + 1
    cdef vector[Slot] slots                 # a hash table of the edges, with linear probing
    cdef int32_t shift                      # takes a hash to a slot
    cdef size_t used                        # slots

    cdef int change(self, Edge edge, int32_t by) except -1 nogil
    cdef int rehash(self) except -1 nogil
    cdef int count_tour(self, int32_t index, int32_t by) except -1 nogil

    cdef inline Member member(self, int32_t index) noexcept nogil:
        return Member(self.tours[index].data(), self.tours[index].data() + self.size, self.size)

    cdef inline Slot* slot(self, uint64_t key) noexcept nogil:
        """The slot that holds the key, or the empty one that would."""
        cdef size_t place = (key * 0x9E3779B97F4A7C15ULL) >> self.shift
        while self.slots[place].key != key and self.slots[place].key != 0:
            place = (place + 1) & (self.slots.size() - 1)
        return &self.slots[place]

    cdef inline int32_t holders(self, Edge edge) noexcept nogil:
        return self.slot(edge_key(edge)).count


cdef inline uint64_t edge_key(Edge edge) noexcept nogil:
    return <uint64_t>min(edge.a, edge.b) << 32 | <uint64_t>max(edge.a, edge.b)


cdef inline int32_t after(Member tour, int32_t node) noexcept nogil:
    cdef int32_t position = tour.position[node] + 1
    return tour.order[position if position < tour.size else 0]


cdef inline int32_t before(Member tour, int32_t node) noexcept nogil:
    cdef int32_t position = tour.position[node]
    return tour.order[(position if position else tour.size) - 1]


cdef inline bint holds(Member tour, int32_t a, int32_t b) noexcept nogil:
    cdef int32_t apart = tour.position[a] - tour.position[b]
    apart = max(apart, -apart)
    return (apart == 1) | (apart == tour.size - 1)
