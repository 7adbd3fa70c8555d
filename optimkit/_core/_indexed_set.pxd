# A set of the integers below some limit, with constant-time insertion, removal and random choice.

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

cdef struct IndexedSet:
    vector[int32_t] items       # the first `size` are the members, in no order
    vector[int32_t] position    # of each member in `items`; meaningless for the others
    int32_t size


cdef inline int reset_set(IndexedSet* members, size_t limit) except -1 nogil:
    members.items.resize(limit)
    members.position.resize(limit)
    members.size = 0
    return 0


cdef inline void add_item(IndexedSet* members, int32_t item) noexcept nogil:
    """`item` must not be a member."""
    members.position[item] = members.size
    members.items[members.size] = item
    members.size += 1


cdef inline void remove_item(IndexedSet* members, int32_t item) noexcept nogil:
    """`item` must be a member."""
    members.size -= 1
    cdef int32_t last = members.items[members.size], place = members.position[item]
    members.items[place] = last
    members.position[last] = place


cdef inline void set_membership(IndexedSet* members, int32_t item, bint wanted) noexcept nogil:
    """Add or remove `item`, unless that is done already."""
    cdef int32_t place = members.position[item]
    if wanted != (place < members.size and members.items[place] == item):
        if wanted:
            add_item(members, item)
        else:
            remove_item(members, item)
