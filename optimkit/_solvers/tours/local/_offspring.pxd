# A parent tour with some edges exchanged, in time that depends on the change and not on the tour.
#
# Removing edges cuts the parent into segments, which the added edges join into subtours. Only the
# nodes at changed edges get links of their own: all others are read from the parent.

cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from optimkit._forms.tours._costs cimport Costs
from optimkit._solvers.tours.local._population cimport Edge, Member

cdef struct Links:
    int64_t version     # the offspring to which `ends` belongs
    int32_t[2] ends

cdef struct Segment:
    int32_t start, size     # in the parent's positions; the last segment may wrap round
    int32_t subtour
    bint backwards          # the way in which its subtour runs through it

# Joins two subtours: replaces the edges ab and cd by ac and bd.
cdef struct Patch:
    int64_t cost
    int32_t a, b, c, d


@cython.final
cdef class Offspring:
    cdef Costs costs
    cdef const int32_t[:, ::1] candidates
    cdef Member parent
    cdef vector[Edge] removed       # the parent's edges that the offspring lacks
    cdef vector[Edge] added         # and the other way round
    cdef vector[Links] links
    cdef int64_t version
    cdef vector[int32_t] starts     # of the segments, sorted
    cdef vector[Segment] segments
    cdef vector[int32_t] route      # the segments, in the order in which the subtours visit them
    cdef vector[int32_t] sizes      # of the subtours; 0 for one that was joined to another
    cdef vector[int32_t] buffer     # scratch, for nodes on the move
    cdef int64_t work               # ticks spent; the owner collects them

    cdef void begin(self, Member parent) noexcept nogil
    cdef int exchange(self, const int32_t* cycle, int32_t count) except -1 nogil
    cdef int find_subtours(self) except -1 nogil
    cdef int64_t join_subtours(self, int64_t budget) except? -1 nogil
    cdef int list_exits(self, Member other, vector[int32_t]& tails) except -1 nogil
    cdef int replace_parent(self) except -1 nogil

    cdef Links* own_links(self, int32_t node) noexcept nogil
    cdef Edge ends(self, int32_t node) noexcept nogil
    cdef int32_t segment_of(self, int32_t node) noexcept nogil
    cdef bint leaves(self, Segment segment, int32_t node) noexcept nogil
    cdef int32_t smallest_subtour(self) noexcept nogil
    cdef int trace_subtour(self, int32_t index) except -1 nogil
    cdef Patch cheapest_patch(self, int32_t subtour, int64_t budget) noexcept nogil
    cdef void try_patches(self, int32_t a, Segment segment, Patch* best) noexcept nogil
