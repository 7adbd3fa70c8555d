"""What the kernels that search for tours share."""

from libc.stdint cimport INT64_MAX, uint64_t

import numpy as np

from optimkit._core._random cimport seed_random


cdef class TourKernel(Kernel):
    """A search on candidate edges that keeps its best tour."""

    def __init__(self, Costs costs, candidates, uint64_t seed):
        self.costs = costs
        self.size = costs.size
        self.candidates = candidates
        self.goal = -1
        self.best_length = INT64_MAX
        self.best = np.empty(costs.size, np.int32)
        seed_random(&self.random, seed)

    @property
    def best_tour(self):
        """The shortest tour kept so far, which later work overwrites."""
        return np.asarray(self.best)
