from libc.stdint cimport int64_t


cdef class Kernel:
    cdef readonly int64_t steps     # whole steps done, in the solver's documented unit
    cdef readonly bint done         # nothing is left to do
    cdef public bint improved       # there is a new best or bound; the driver reads and clears it
    cdef public int64_t slice_work  # the driver's estimate of the work that fills a time slice
    cdef int64_t work_left          # of this slice, in ticks of very roughly a nanosecond
    cdef int64_t step_limit         # `steps` must not pass this
    cdef bint paused                # the slice ends here, whatever work it has left

    # Work while `may_continue()`, taking what is spent from `work_left`. Where a slice ends must
    # not change the search, so a kernel that reaches its goal calls `pause()` at that very step.
    cdef int run(self) except -1 nogil

    cdef inline bint may_continue(self) noexcept nogil:
        return self.work_left > 0 and self.steps < self.step_limit and not self.done

    cdef inline void pause(self) noexcept nogil:
        self.work_left, self.paused = 0, True
