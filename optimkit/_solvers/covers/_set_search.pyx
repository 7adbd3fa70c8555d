"""What the kernels that look for a heavy independent set share."""

from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy

from optimkit._core._kernel cimport Kernel
from optimkit._core._types cimport uint8_t

import numpy as np


cdef class SetSearch(Kernel):
    def __init__(self, size_t n):
        self.best.resize(n)
        self.goal = INT64_MAX

    def best_set(self):
        cdef uint8_t[::1] chosen = np.empty(self.best.size(), np.uint8)
        if self.best.size():
            memcpy(&chosen[0], self.best.data(), self.best.size())
        return np.asarray(chosen).view(np.bool_)
