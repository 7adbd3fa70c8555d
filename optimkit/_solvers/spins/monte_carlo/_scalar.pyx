"""Annealing one replica with cached fields, so that only a flip costs more than a comparison."""

from libc.string cimport memcpy

from optimkit._core._types cimport (int8_t, int16_t, int32_t, int64_t, uint8_t, wide_from_int,
                                    wide_t, wide_to_int)
from optimkit._forms.energy._fields cimport (LOADED_AT_ONCE, Fields, entries_between, field_of,
                                             field_t, is_feasible, set_weight)
from optimkit._solvers.spins._cached_fields cimport update_neighbours

from ._annealing cimport Annealing
from ._elite cimport Elite
from ._replicas cimport LANES, Replicas

import numpy as np

cdef float LAZINESS = 1.0 / 32      # about the share of updates skipped; see _sweep.pxi


cdef class ScalarAnnealing(Annealing):
    """`replicas` needs no blocks: it only draws the random numbers, in vectors."""

    cdef uint8_t[::1] bits
    cdef uint8_t[::1] cache     # the field of each variable, in the weights' type
    cdef wide_t energy

    def __init__(self, Replicas replicas, Elite elite):
        super().__init__(replicas, elite)
        self.lanes = 1
        self.bits = np.zeros(self.fields.n, np.uint8)
        self.cache = np.zeros(<int64_t>self.fields.n * self.fields.width, np.uint8)

    def load(self, const uint8_t[::1] bits):
        """A task that sets the state."""
        cdef int32_t v, first = 0
        self.bits[:] = bits
        energy = yield from self.replicas.model.energy(bits)
        self.energy = wide_from_int(energy)
        for v in range(self.fields.n):
            set_weight(&self.cache[0], self.fields.width, v, field_of(self.fields, &bits[0], v))
            if entries_between(self.fields, first, v) > LOADED_AT_ONCE:
                first = v
                yield

    def energies(self):
        return [wide_to_int(self.energy)]

    cdef void sweep_run(self) noexcept nogil:
        cdef void* cache = &self.cache[0]
        cdef int width = self.fields.width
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

    cdef void harvest(self, bint goal_only) noexcept nogil:
        if goal_only and self.energy > self.elite.goal:
            return
        if self.elite.is_beaten_by(self.energy) and is_feasible(self.fields, &self.bits[0]):
            self.elite.take(&self.bits[0], self.energy)

    cdef void read_donor(self) noexcept nogil:
        memcpy(self.elite.donor.data(), &self.bits[0], self.fields.n)


cdef void update_run(ScalarAnnealing kernel, field_t* field) noexcept nogil:
    cdef Fields model = kernel.fields[0]
    cdef uint8_t* bits = &kernel.bits[0]
    cdef int32_t v, first = kernel.cursor, last = first + min(LANES, model.n - first)
    cdef float[LANES] thresholds
    cdef float temperature = kernel.temperature
    cdef field_t cost, sign
    cdef int64_t work = 2 * LANES
    kernel.replicas.draw_exponentials(thresholds)
    for v in range(LANES):
        # What is left of an exponential above LAZINESS is an exponential again.
        thresholds[v] = ((thresholds[v] - LAZINESS) * temperature if thresholds[v] >= LAZINESS
                         else <float>-3e38)
    for v in range(first, last):
        sign = 1 - 2 * bits[v]
        cost = sign * field[v]
        if <float>cost <= thresholds[v - first]:
            kernel.energy += cost
            bits[v] ^= 1
            update_neighbours(&model, bits, v, sign, field)
            work += entries_between(&model, v, v + 1)
    kernel.cursor = last
    kernel.work_left -= work
