# A binary heap of small integers, with the greatest key on top. Keys may rise while they are in it.

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

cdef struct Heap:
    vector[double] keys         # of every item, in the heap or not
    vector[int32_t] position    # of each item in `items`, or -1
    vector[int32_t] items


cdef inline int heap_grow(Heap* heap, int32_t count) except -1 nogil:
    """Allow the items below `count`. New ones have the key 0, and are not in the heap."""
    heap.keys.resize(count, 0)
    heap.position.resize(count, -1)
    heap.items.reserve(heap.position.capacity())
    return 0


cdef inline void heap_raise(Heap* heap, int32_t item) noexcept nogil:
    """Restore the order after the key of `item` rose."""
    cdef int32_t place = heap.position[item], parent
    if place < 0:
        return
    while place:
        parent = heap.items[(place - 1) >> 1]
        if heap.keys[parent] >= heap.keys[item]:
            break
        heap.items[place], heap.position[parent] = parent, place
        place = (place - 1) >> 1
    heap.items[place], heap.position[item] = item, place


cdef inline int heap_insert(Heap* heap, int32_t item) except -1 nogil:
    """Add `item`, unless it is there."""
    if heap.position[item] < 0:
        heap.position[item] = heap.items.size()
        heap.items.push_back(item)
        heap_raise(heap, item)
    return 0


cdef inline int32_t heap_pop(Heap* heap) noexcept nogil:
    """Remove and return the top item. The heap must not be empty."""
    cdef int32_t* items = heap.items.data()
    cdef const double* keys = heap.keys.data()
    cdef int32_t top = items[0], last = heap.items.back(), place = 0, child = 1
    cdef int32_t size = heap.items.size() - 1
    while child < size:
        child += keys[items[child + 1]] > keys[items[child]]
        if keys[items[child]] <= keys[last]:
            break
        items[place] = items[child]
        heap.position[items[place]] = place
        place, child = child, 2 * child + 1
    items[place], heap.position[last] = last, place
    heap.position[top] = -1
    heap.items.pop_back()
    return top
