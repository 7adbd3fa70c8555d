"""Sweeping one replica through a list of temperatures, with cached fields."""

import numpy as np

from libc.math cimport log

from optimkit._core._kernel cimport Kernel
from optimkit._core._random cimport random_below
from optimkit._core._types cimport (int8_t, int16_t, int32_t, int64_t, uint8_t, wide_from_int,
                                    wide_t, wide_to_int)
from optimkit._forms.energy._fields cimport (LOADED_AT_ONCE, Fields, entries_between, field_of,
                                             field_t, set_weight)
from optimkit._solvers.spins._cached_fields cimport update_neighbours

from ._replicas cimport LANES, Replicas

cdef float LAZINESS = 1.0 / 32      # about the share of updates skipped; see _sweep.pxi
cdef float NEVER = -3e38            # a threshold that no cost is below


cdef class ScalarSweeps(Kernel):
    """`Sweeps` for one replica. `replicas` needs no blocks: it only draws the random numbers."""

    cdef Replicas replicas
    cdef bint random_order, heat_bath
    cdef const double[::1] temperatures     # one for each sweep, in whole units
    cdef int64_t place                      # of this sweep in `temperatures`
    cdef int32_t cursor                     # updates made in this sweep
    cdef readonly uint8_t[::1] bits
    cdef uint8_t[::1] cache                 # the field of each variable, in the weights' type
    cdef wide_t energy

    def __init__(self, Replicas replicas, bint random_order, bint heat_bath):
        self.replicas, self.random_order, self.heat_bath = replicas, random_order, heat_bath
        self.cache = np.zeros(<int64_t>replicas.fields.n * replicas.fields.width, np.uint8)
        self.done = True

    def load(self, uint8_t[::1] bits):
        """A task that takes over `bits` as the state."""
        cdef Fields* model = self.replicas.fields
        cdef int32_t v, first = 0
        self.bits = bits
        energy = yield from self.replicas.model.energy(bits)
        self.energy = wide_from_int(energy)
        for v in range(model.n):
            set_weight(&self.cache[0], model.width, v, field_of(model, &bits[0], v))
            if entries_between(model, first, v) > LOADED_AT_ONCE:
                first = v
                yield

    def energies(self):
        return [wide_to_int(self.energy)]

    def follow(self, const double[::1] temperatures):
        """Set the next sweeps, one at each temperature."""
        self.temperatures, self.place, self.done = temperatures, 0, len(temperatures) == 0

    cdef int run(self) except -1 nogil:
        cdef void* cache = &self.cache[0]
        cdef int width = self.replicas.fields.width
        while self.may_continue():
            if width == 1:
                update_run(self, <int8_t*>cache)
            elif width == 2:
                update_run(self, <int16_t*>cache)
            elif width == 4:
                update_run(self, <int32_t*>cache)
            elif width == 8:
                update_run(self, <int64_t*>cache)
            else:
                update_run(self, <wide_t*>cache)
            if self.cursor == self.replicas.fields.n:
                self.cursor = 0
                self.steps += 1
                self.place += 1
                self.done = self.place == self.temperatures.shape[0]
        return 0

    cdef void draw_thresholds(self, float* thresholds) noexcept nogil:
        """The most that each of the next LANES flips may cost."""
        cdef float temperature = self.temperatures[self.place], draw
        cdef float[LANES] divisors
        cdef int i
        self.replicas.draw_exponentials(thresholds)
        if self.heat_bath:
            self.replicas.draw_exponentials(divisors)
        # What is left of an exponential above LAZINESS is an exponential again.
        for i in range(LANES):
            draw = thresholds[i] - LAZINESS
            thresholds[i] = draw * temperature if draw > 0 else NEVER
        if self.heat_bath:  # The ratio of two exponentials exceeds r with probability 1 / (1 + r).
            for i in range(LANES):
                if thresholds[i] != NEVER:
                    thresholds[i] = temperature * log(<double>thresholds[i] / temperature
                                                      / divisors[i])


cdef void update_run(ScalarSweeps kernel, field_t* field) noexcept nogil:
    cdef Fields model = kernel.replicas.fields[0]
    cdef uint8_t* bits = &kernel.bits[0]
    cdef int32_t i, v, first = kernel.cursor, count = min(LANES, model.n - first)
    cdef float[LANES] thresholds
    cdef bint random_order = kernel.random_order
    cdef field_t cost, sign
    cdef int64_t work = 2 * LANES
    kernel.draw_thresholds(thresholds)
    for i in range(count):
        v = random_below(&kernel.replicas.random, model.n) if random_order else first + i
        sign = 1 - 2 * bits[v]
        cost = sign * field[v]
        if <float>cost <= thresholds[i]:
            kernel.energy += cost
            bits[v] ^= 1
            update_neighbours(&model, bits, v, sign, field)
            work += entries_between(&model, v, v + 1)
    kernel.cursor += count
    kernel.work_left -= work
