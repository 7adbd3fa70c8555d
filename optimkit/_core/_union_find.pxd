# Disjoint sets in one array: parent[i] is i's parent, or minus the set's size if i is a root.
# An array of -1 is all singletons.

from libc.stdint cimport int32_t


cdef inline int32_t find_root(int32_t* parent, int32_t item) noexcept nogil:
    while parent[item] >= 0:
        if parent[parent[item]] >= 0:
            parent[item] = parent[parent[item]]
        item = parent[item]
    return item


cdef inline int32_t join_roots(int32_t* parent, int32_t first, int32_t second) noexcept nogil:
    """Unite the sets of two different roots, and return the root of the union."""
    if parent[first] > parent[second]:
        first, second = second, first
    parent[first] += parent[second]
    parent[second] = first
    return first
