"""The best feasible state, and merging other states into it.

Where two states differ in clusters that share no term, each cluster's energy is independent of
the others, so one can take the better side of each. The result is at least as good as both.
"""

from libc.string cimport memcpy, memset

from optimkit._core._types cimport (int32_t, int64_t, lowest_bit, uint8_t, uint64_t, wide_from_int,
                                    wide_t, wide_to_int)
from optimkit._forms.energy._fields cimport (FieldModel, Fields, entries_between, field_of,
                                             is_feasible)

from ._replicas cimport LANES, Block, Replicas

import numpy as np

from optimkit._forms.energy._fields import ENERGY_BITS


cdef class Elite:
    """The lowest feasible energy seen, with its state."""

    def __init__(self, FieldModel model):
        self.model, self.fields = model, &model.fields
        self.record.resize(model.n)
        self.bits.resize(model.n)
        self.child.resize(model.n)
        self.donor.resize(model.n)
        self.pending.resize(model.n)
        self.cluster.resize(model.n + 1)
        self.term_seen.resize(self.fields.n_long + 1)
        self.set_goal(-(1 << ENERGY_BITS))

    def set_goal(self, energy):
        self.goal = wide_from_int(min(max(energy, -(1 << ENERGY_BITS)), 1 << ENERGY_BITS))

    def best(self):
        """The state and its energy."""
        cdef uint8_t[::1] bits = np.empty(self.fields.n, np.uint8)
        memcpy(&bits[0], self.record.data(), self.fields.n)
        return np.asarray(bits), wide_to_int(self.energy)

    def adopt(self, const uint8_t[::1] bits):
        """A task that takes `bits` as the best state, if it is feasible and better."""
        exact = yield from self.model.energy(bits)
        cdef wide_t energy = wide_from_int(exact)
        if self.is_beaten_by(energy) and is_feasible(self.fields, &bits[0]):
            self.take(&bits[0], energy)

    def merge(self, const uint8_t[::1] bits):
        """A task that merges `bits` into the best state, which must exist. For tests."""
        memcpy(self.donor.data(), &bits[0], self.fields.n)
        self.begin_merge()
        while self.passes_left:
            self.continue_merge(1_000_000)
            yield

    cdef void take(self, const uint8_t* bits, wide_t energy) noexcept nogil:
        memcpy(self.bits.data(), bits, self.fields.n)
        if self.is_beaten_by(energy):
            memcpy(self.record.data(), bits, self.fields.n)
            self.energy, self.found, self.improved = energy, True, True

    cdef uint64_t lanes_ahead(self, Block* block, uint64_t lanes) noexcept nogil:
        """Those of `lanes` whose energy is lower than the best, feasible or not."""
        cdef uint64_t ahead = 0
        cdef int lane
        if not self.found:
            return lanes
        for lane in range(LANES):
            ahead |= <uint64_t>(block.energy[lane] < self.energy) << lane
        return ahead & lanes

    cdef void harvest(self, Replicas replicas, Block* block, uint64_t lanes) noexcept nogil:
        """Take the lowest feasible one of `lanes`, if it is better."""
        cdef int lane, best
        lanes = self.lanes_ahead(block, lanes)
        if lanes:
            lanes = replicas.feasible_lanes(block, lanes)
        if not lanes:
            return
        best = lowest_bit(lanes)
        for lane in range(best + 1, LANES):
            if (lanes >> lane) & 1 and block.energy[lane] < block.energy[best]:
                best = lane
        replicas.read_lane(block, best, self.child.data())
        self.take(self.child.data(), block.energy[best])

    cdef void begin_merge(self) noexcept nogil:
        """Start to merge `donor` into the best state, which must exist."""
        memcpy(self.child.data(), self.bits.data(), self.fields.n)
        self.child_energy = self.energy
        self.passes_left = 2 if self.model.symmetric else 1
        self.begin_pass()

    cdef int64_t continue_merge(self, int64_t work) noexcept nogil:
        """Merge for about `work` ticks, until `passes_left` is 0; return the ticks spent."""
        cdef int64_t spent = 0
        cdef int32_t v
        while self.passes_left and spent < work:
            if self.flipped < self.cluster_size:
                v = self.cluster[self.flipped]
                spent += 3 * entries_between(self.fields, v, v + 1)
                self.flip_next()
                continue
            self.end_cluster()
            v = self.cursor
            while v < self.fields.n and not self.pending[v]:
                v += 1
            spent += 10 + v - self.cursor
            self.cursor = v
            if v == self.fields.n:
                self.end_pass()
            else:
                self.pending[v] = False
                self.cluster[0], self.cluster_size = v, 1
        return spent

    cdef void begin_pass(self) noexcept nogil:
        cdef uint8_t* pending = self.pending.data()
        cdef const uint8_t* child = self.child.data()
        cdef const uint8_t* donor = self.donor.data()
        cdef uint8_t mirrored = self.model.symmetric and self.passes_left == 1
        cdef int32_t v
        for v in range(self.fields.n):
            pending[v] = child[v] ^ donor[v] ^ mirrored
        memset(self.term_seen.data(), 0, self.fields.n_long)
        self.cursor = 0

    cdef void end_pass(self) noexcept nogil:
        self.passes_left -= 1
        if self.passes_left:
            self.begin_pass()
            return
        self.merges += 1
        if is_feasible(self.fields, self.child.data()):
            self.merge_gains += self.child_energy < self.energy
            self.take(self.child.data(), self.child_energy)

    cdef void flip_next(self) noexcept nogil:
        """Flip the cluster's next variable, and add those of its neighbours that differ."""
        cdef const Fields* f = self.fields
        cdef int32_t* cluster = self.cluster.data()
        cdef uint8_t* pending = self.pending.data()
        cdef int32_t v = cluster[self.flipped], size = self.cluster_size, term
        cdef wide_t field = field_of(f, self.child.data(), v)
        cdef int64_t i
        self.cluster_change += -field if self.child[v] else field
        self.child[v] ^= 1
        self.flipped += 1
        size = gather(f.pairs.other, f.pairs.start[v], f.pairs.start[v + 1], pending, cluster, size)
        if not f.only_pairs:
            size = gather(f.triples.other, 2 * f.triples.start[v], 2 * f.triples.start[v + 1],
                          pending, cluster, size)
            for i in range(f.longs.start[v], f.longs.start[v + 1]):
                term = f.longs.other[i]
                if not self.term_seen[term]:
                    self.term_seen[term] = True
                    size = gather(f.term_literals, f.term_start[term], f.term_start[term + 1],
                                  pending, cluster, size)
        self.cluster_size = size

    cdef void end_cluster(self) noexcept nogil:
        cdef int32_t i
        # Ties go to the donor, so that the best state wanders over its plateau.
        if self.cluster_change <= 0:
            self.child_energy += self.cluster_change
        else:
            for i in range(self.cluster_size):
                self.child[self.cluster[i]] ^= 1
        self.cluster_size = self.flipped = 0
        self.cluster_change = 0


cdef inline int32_t gather(const int32_t* literals, int64_t first, int64_t last, uint8_t* pending,
                           int32_t* cluster, int32_t size) noexcept nogil:
    """Move the pending variables among `literals` to the cluster, and return its new size."""
    cdef int64_t i
    cdef int32_t v
    for i in range(first, last):
        v = literals[i] >> 1
        cluster[size] = v
        size += pending[v]
        pending[v] = False
    return size
