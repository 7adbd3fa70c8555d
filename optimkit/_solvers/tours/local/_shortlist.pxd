# The few best of many items, kept sorted by key. Of equal keys, the first offered comes first.

from libc.stdint cimport int32_t, int64_t

ctypedef fused key_t:
    int64_t
    double


cdef inline void shortlist(key_t* keys, int32_t* items, int32_t width, key_t key,
                           int32_t item) noexcept nogil:
    """Offer an item to a list of `width` places, whose empty places hold a greatest key."""
    cdef int32_t place = width - 1
    if key >= keys[place]:
        return
    while place > 0 and keys[place - 1] > key:
        keys[place] = keys[place - 1]
        items[place] = items[place - 1]
        place -= 1
    keys[place] = key
    items[place] = item
