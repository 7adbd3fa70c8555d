"""The base of every compiled loop."""

from libc.stdint cimport INT64_MAX, int64_t


cdef class Kernel:
    """A resumable computation that runs without the GIL, a slice at a time."""

    def advance(self, int64_t work, int64_t steps=INT64_MAX):
        """Do about `work` ticks and at most `steps` steps; return the ticks spent."""
        self.work_left = work
        self.step_limit = self.steps + min(steps, INT64_MAX - self.steps)
        with nogil:
            self.run()
        return work - self.work_left

    cdef int run(self) except -1 nogil:
        self.done = True
        return 0
