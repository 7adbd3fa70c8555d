from libcpp.vector cimport vector

from optimkit._core._kernel cimport Kernel
from optimkit._core._types cimport int64_t, uint8_t


cdef class SetSearch(Kernel):
    cdef vector[uint8_t] best           # the heaviest independent set found, a flag a vertex
    cdef readonly int64_t best_weight
    cdef public int64_t goal            # the kernel pauses at an improvement to this or more

    cdef inline void announce(self, int64_t weight) noexcept nogil:
        """Call this once `best` holds a heavier set."""
        self.best_weight, self.improved = weight, True
        if weight >= self.goal:
            self.pause()
