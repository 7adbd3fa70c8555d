from libc.stdint cimport int32_t, int64_t

from optimkit._core._kernel cimport Kernel
from optimkit._core._random cimport Random
from optimkit._forms.tours._costs cimport Costs


cdef class TourKernel(Kernel):
    cdef public int64_t goal            # a length at which to pause
    cdef readonly int64_t best_length
    cdef int32_t[::1] best              # the shortest tour kept so far
    cdef Costs costs
    cdef int32_t size
    cdef const int32_t[:, ::1] candidates
    cdef Random random

    cdef inline void kept_best(self, int64_t length) noexcept nogil:
        """Note that `best` now holds a tour of this length."""
        self.best_length = length
        self.improved = True
        if length <= self.goal:
            self.pause()
