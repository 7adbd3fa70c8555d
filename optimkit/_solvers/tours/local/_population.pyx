"""The tours of a genetic algorithm, and their entropy."""

cimport cython
from libc.stdint cimport int32_t, int64_t

import numpy as np

ENTROPY_UNIT = 1024


@cython.final
cdef class Population:
    """Room for `capacity` tours of `size` nodes."""

    def __init__(self, int32_t size, int32_t capacity):
        self.size = size
        self.capacity = capacity
        holders = np.arange(capacity + 2)
        terms = holders * np.log(capacity / np.maximum(holders, 1))
        self.rarity = np.diff(np.rint(ENTROPY_UNIT * terms).astype(np.int64)).tolist()
        self.rehash()

    def add(self, const int32_t[::1] order, int64_t length):
        """Take in a tour; if there is no room, in place of the longest."""
        cdef int32_t i, index = self.count
        if self.count < self.capacity:
            self.tours.push_back(vector[int32_t](2 * <size_t>self.size))
            self.lengths.push_back(length)
            self.count += 1
        else:
            index = np.argmax(self.lengths)
            self.count_tour(index, -1)
            self.lengths[index] = length
        cdef Member tour = self.member(index)
        with nogil:
            for i in range(self.size):
                tour.order[i] = order[i]
                tour.position[order[i]] = i
            self.count_tour(index, 1)

    cdef int count_tour(self, int32_t index, int32_t by) except -1 nogil:
        cdef Member tour = self.member(index)
        cdef int32_t node
        for node in range(self.size):
            self.change(Edge(node, after(tour, node)), by)
        return 0

    cdef int change(self, Edge edge, int32_t by) except -1 nogil:
        """Count an edge as held by one tour more, or one fewer."""
        cdef Slot* slot = self.slot(edge_key(edge))
        self.entropy += self.rarity[slot.count] if by > 0 else -self.rarity[slot.count - 1]
        slot.count += by
        if slot.key == 0:
            slot.key = edge_key(edge)
            self.used += 1
            if 2 * self.used > self.slots.size():
                self.rehash()
        return 0

    cdef int rehash(self) except -1 nogil:
        """Drop the edges that no tour holds, and leave the table at most a third full."""
        cdef vector[Slot] old
        cdef Slot slot
        old.swap(self.slots)
        self.used = 0
        for slot in old:
            self.used += slot.count > 0
        self.shift = 60
        while <size_t>1 << (64 - self.shift) < 3 * max(self.used, 2 * <size_t>self.size):
            self.shift -= 1
        self.slots.resize(<size_t>1 << (64 - self.shift))
        for slot in old:
            if slot.count:
                self.slot(slot.key)[0] = slot
        return 0
