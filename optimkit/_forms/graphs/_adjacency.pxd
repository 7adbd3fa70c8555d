from optimkit._core._types cimport int32_t, int64_t


cdef class Adjacency:
    cdef readonly int32_t n
    cdef readonly int64_t m
    cdef const int32_t[:, ::1] edges    # no loops and no repeats
    cdef const int64_t[::1] weight      # of each vertex: positive, with a sum below 2^62
    cdef int64_t[::1] start             # v's arcs are start[v] .. start[v + 1] - 1,
    cdef int32_t[::1] neighbour         # each with its far end
    cdef int32_t[::1] edge              # and its row of `edges`

    cdef inline int32_t degree(self, int32_t v) noexcept nogil:
        return self.start[v + 1] - self.start[v]
