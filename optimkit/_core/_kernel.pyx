"""The base of every compiled loop."""

from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t

cdef extern from *:
    """
    #include <chrono>
    static inline double seconds_now() {
        using namespace std::chrono;
        return duration<double>(steady_clock::now().time_since_epoch()).count();
    }
    """
    double seconds_now() noexcept nogil

cdef enum:
    LOOKS = 16              # at the clock, in a slice
    LEAST_PIECE = 20_000    # ticks between two of them


cdef class Kernel:
    """A resumable computation that runs without the GIL, a slice at a time."""

    def advance(self, int64_t work, int64_t steps=INT64_MAX, double seconds=INFINITY):
        """Do about `work` ticks and at most `steps` steps; return the ticks spent.

        It ends early after `seconds`, since a tick can take many times longer in one phase of a
        kernel than in the one before.
        """
        cdef int64_t spent = 0, piece = max(work // LOOKS + 1, LEAST_PIECE), given
        cdef double deadline = seconds_now() + seconds
        self.step_limit = self.steps + min(steps, INT64_MAX - self.steps)
        self.paused = False
        with nogil:
            while True:
                self.work_left = given = min(piece, work - spent)
                self.run()
                spent += given - self.work_left
                if (self.work_left > 0 or self.paused or self.done or self.steps >= self.step_limit
                        or spent >= work or seconds_now() > deadline):
                    break
        return spent

    cdef int run(self) except -1 nogil:
        self.done = True
        return 0
