"""The base of the tree searches."""

from libc.stdint cimport int64_t

from optimkit._core._kernel cimport Kernel

import numpy as np


cdef class Prover(Kernel):
    """A search for tours within a cutoff. It pauses at each, and is done when none is left."""

    @property
    def bound(self):
        """No tour within the cutoff that is still to be found costs less."""
        return self.least_open()

    def take_tour(self):
        """The tour found in the last slice, or None."""
        tour = None if self.found.empty() else np.array(self.found, np.int32)
        self.found.clear()
        return tour

    cdef int64_t least_open(self) noexcept nogil:
        return 0
