"""Sweeping 64 independent replicas through a list of temperatures."""

from libc.math cimport exp, fabs

from optimkit._core._kernel cimport Kernel
from optimkit._core._random cimport random_below
from optimkit._core._types cimport int32_t, int64_t, uint64_t, wide_t
from optimkit._forms.energy._fields cimport entries_between

from ._replicas cimport LANES, Block, Replicas


cdef class Sweeps(Kernel):
    """One step is a sweep. Unlike `Annealing`, it keeps no best state and merges nothing."""

    cdef Replicas replicas
    cdef bint random_order                  # each update picks its variable, for all lanes
    cdef bint heat_bath                     # accept by Gibbs's rule, not by Metropolis's
    cdef const double[::1] temperatures     # one for each sweep, in whole units
    cdef int64_t place                      # of this sweep in `temperatures`
    cdef int32_t cursor                     # updates made in this sweep

    def __init__(self, Replicas replicas, bint random_order, bint heat_bath):
        self.replicas, self.random_order, self.heat_bath = replicas, random_order, heat_bath
        self.done = True

    def follow(self, const double[::1] temperatures):
        """Set the next sweeps, one at each temperature."""
        self.temperatures, self.place, self.done = temperatures, 0, len(temperatures) == 0

    cdef int run(self) except -1 nogil:
        cdef Block* block = self.replicas.blocks
        cdef int lane
        while self.may_continue():
            if self.cursor == 0:
                for lane in range(LANES):
                    block.temperature[lane] = self.temperatures[self.place]
                if self.steps == 0 and self.replicas.reuse > 1:
                    self.replicas.refill_pool(block)
            self.update(block)
            if self.cursor == self.replicas.fields.n:
                self.cursor = 0
                self.steps += 1
                self.place += 1
                self.done = self.place == self.temperatures.shape[0]
        return 0

    cdef void update(self, Block* block) noexcept nogil:
        """Update a run of variables, or just one where the rule calls for that."""
        cdef int32_t n = self.replicas.fields.n, first = self.cursor, count = 1
        if self.random_order:
            first = random_below(&self.replicas.random, n)
        elif not self.heat_bath:
            count = min(self.replicas.stride, n - first)
        if self.heat_bath:
            self.update_by_heat_bath(block, first)
        else:
            self.replicas.sweep(block, first, first + count)
        self.cursor += count
        self.work_left -= entries_between(self.replicas.fields, first, first + count) + 100

    cdef void update_by_heat_bath(self, Block* block, int32_t v) noexcept nogil:
        """A Metropolis flip of cost d, kept with probability 1 / (1 + exp(-|d| / T)).

        In all, the flip is then made with probability 1 / (1 + exp(d / T)).
        """
        cdef uint64_t* state = block.state + 2 * <int64_t>v
        cdef uint64_t flips = state[0], undone = 0
        cdef wide_t[LANES] before
        cdef float[LANES] first, second
        cdef double cost
        cdef int lane
        for lane in range(LANES):
            before[lane] = block.energy[lane]
        self.replicas.sweep(block, v, v + 1)
        flips ^= state[0]
        self.replicas.draw_exponentials(first)
        self.replicas.draw_exponentials(second)
        for lane in range(LANES):
            if (flips >> lane) & 1:
                cost = fabs(<double>(block.energy[lane] - before[lane]))
                # The ratio of two exponentials exceeds r with probability 1 / (1 + r).
                if first[lane] > second[lane] * exp(min(cost / block.temperature[lane], 50)):
                    undone |= <uint64_t>1 << lane
                    block.energy[lane] = before[lane]
        state[0] ^= undone
        state[1] ^= undone
