# A path from city 0 that grows and shrinks at its end. Costs are at least 0, and FORBIDDEN
# where there is no edge. A bound of FORBIDDEN or more means that no tour starts this way.

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector


cdef class Path:
    cdef int64_t[:, ::1] costs              # a search may forbid more edges home as it goes
    cdef const int32_t[:, ::1] partners     # across undirected fixed edges, or -1
    cdef bint rigid                         # whether there are any
    cdef int32_t size
    cdef int32_t depth                      # the edges on the path; lowering it takes them back
    cdef vector[int32_t] cities             # those on the path, then the others in any order
    cdef vector[int32_t] place              # of each city in `cities`
    cdef vector[int64_t] lengths            # [depth]
    cdef int64_t work                       # ticks spent

    cdef bint may_visit(self, int32_t city) noexcept nogil
    cdef void visit(self, int32_t city) noexcept nogil
    cdef bint has_shortcut(self) noexcept nogil
    cdef int64_t bound(self, int64_t cutoff) noexcept nogil
