"""Tabu search by single flips on an energy model."""

cimport cython
from libcpp.vector cimport vector

from optimkit._core._kernel cimport Kernel
from optimkit._core._random cimport Random, random_below, seed_random
from optimkit._core._types cimport (int8_t, int16_t, int32_t, int64_t, uint8_t, uint64_t,
                                    wide_from_int, wide_t)
from optimkit._forms.energy._fields cimport (LOADED_AT_ONCE, Fields, entries_between, field_of,
                                             field_t, set_weight)
from optimkit._solvers.spins.monte_carlo._elite cimport Elite

from ._cached_fields cimport update_neighbours

import numpy as np

cdef enum:
    WINDOW = 2048   # variables that one step looks at


@cython.final
cdef class FlipTabu(Kernel):
    """A step makes the best flip that is not tabu, or that gives the best energy of all."""

    cdef Elite elite
    cdef Random random
    cdef uint8_t[::1] bits
    cdef uint8_t[::1] cache             # the field of each variable, in the weights' type
    cdef wide_t energy
    cdef vector[int64_t] tabu_until
    cdef public int32_t tenure          # a flip is tabu for this many steps, and up to 10 more
    cdef int32_t cursor                 # where the next window starts
    cdef readonly int64_t improved_at

    def __init__(self, Elite elite, uint64_t seed):
        self.elite = elite
        self.cache = np.zeros(<int64_t>elite.fields.n * elite.fields.width, np.uint8)
        seed_random(&self.random, seed)

    def restart(self, bits):
        """A task that sets the state."""
        cdef const Fields* model = self.elite.fields
        cdef int32_t v, first = 0
        self.bits = np.array(bits, np.uint8)
        energy = yield from self.elite.model.energy(bits)
        self.energy, self.improved_at = wide_from_int(energy), self.steps
        self.tabu_until.assign(model.n, 0)
        for v in range(model.n):
            set_weight(&self.cache[0], model.width, v, field_of(model, &self.bits[0], v))
            if entries_between(model, first, v) > LOADED_AT_ONCE:
                first = v
                yield

    def keep_state(self):
        """Give the present state to the elite, if it is the best."""
        self.harvest()

    cdef int run(self) except -1 nogil:
        cdef void* cache = &self.cache[0]
        cdef int width = self.elite.fields.width
        while self.may_continue():
            if width == 1:
                step(self, <int8_t*>cache)
            elif width == 2:
                step(self, <int16_t*>cache)
            elif width == 4:
                step(self, <int32_t*>cache)
            elif width == 8:
                step(self, <int64_t*>cache)
            else:
                step(self, <wide_t*>cache)
            self.steps += 1
            if self.elite.improved:
                self.elite.improved, self.improved, self.improved_at = False, True, self.steps
                if self.elite.wants_pause():
                    self.pause()
        return 0

    cdef void harvest(self) noexcept nogil:
        if self.elite.is_beaten_by(self.energy):
            self.elite.take(&self.bits[0], self.energy)
            self.work_left -= self.elite.fields.n // 8


cdef void step(FlipTabu search, field_t* field) noexcept nogil:
    cdef const Fields* model = search.elite.fields
    cdef uint8_t* bits = &search.bits[0]
    cdef int32_t first = search.cursor, end = min(first + WINDOW, model.n), v, chosen = -1, ties = 0
    cdef field_t cost, least = 0, sign
    for v in range(first, end):
        cost = -field[v] if bits[v] else field[v]
        if (cost <= least or chosen < 0) and (search.tabu_until[v] <= search.steps
                                              or search.elite.is_beaten_by(search.energy + cost)):
            ties = ties + 1 if cost == least and chosen >= 0 else 1
            least = cost
            if ties == 1 or random_below(&search.random, ties) == 0:
                chosen = v
    search.cursor = end % model.n
    search.work_left -= 2 * (end - first) + 50
    if chosen < 0 or least >= 0:    # A descent is only copied at its end.
        search.harvest()
    if chosen >= 0:
        sign = 1 - 2 * bits[chosen]
        search.energy += least
        bits[chosen] ^= 1
        update_neighbours(model, bits, chosen, sign, field)
        search.tabu_until[chosen] = (search.steps + 2 + search.tenure
                                     + random_below(&search.random, min(10, model.n // 4 + 1)))
        search.work_left -= entries_between(model, chosen, chosen + 1)
