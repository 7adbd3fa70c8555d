from libcpp.vector cimport vector

from optimkit._core._heap cimport Heap
from optimkit._core._types cimport int32_t, int64_t, uint8_t
from optimkit._solvers.clauses.exact._propagation cimport Propagator


cdef class Analyser(Propagator):
    cdef Heap order                     # every unassigned variable, by VSIDS activity
    cdef double bump_size               # what a part in a conflict adds to an activity
    cdef vector[int32_t] learned        # the result of `analyse` or `explain_failure`
    cdef vector[uint8_t] marks          # by variable; all 0 between calls
    cdef vector[int32_t] marked         # the variables to unmark
    cdef vector[int32_t] stack          # scratch for `is_implied`
    cdef vector[int64_t] level_stamps   # by level: the last `stamp` at which it was met
    cdef int64_t stamp

    cdef int32_t analyse(self, const int32_t* conflict, int32_t size) except -1 nogil
    cdef int explain_failure(self, const int32_t* conflict, int32_t size) except -1 nogil
    cdef int mark(self, int32_t v, uint8_t mark) except -1 nogil
    cdef void unmark_all(self) noexcept nogil
    cdef void bump(self, int32_t v) noexcept nogil
    cdef int32_t count_levels(self, const int32_t* literals, int32_t size) noexcept nogil
    cdef int minimise(self) except -1 nogil
    cdef int is_implied(self, int32_t v) except -1 nogil
    cdef int reduce(self, int32_t first) except -1 nogil

    cdef inline int32_t now(self) noexcept nogil:
        """The conflict count as a clause's header holds it."""
        return self.steps & 0x7FFFFFFF
