"""Parallel tempering's step: sweep, exchange, move clusters, and now and then merge.

Slot s holds two replicas at one temperature, in lanes s % 32 and s % 32 + 32 of block s // 32.
Ladders of `rungs` slots, coldest first, lie one after the other; slots left over are idle.
"""

from libcpp.vector cimport vector

from optimkit._core._kernel cimport Kernel
from optimkit._core._random cimport random_below
from optimkit._core._types cimport int32_t, int64_t, lowest_bit, uint8_t, uint32_t, uint64_t, wide_t
from optimkit._forms.energy._fields cimport entries_between

from ._clusters cimport SLOTS, ClusterMoves
from ._elite cimport Elite
from ._replicas cimport LANES, Block, Replicas

import numpy as np

cdef enum Phase:
    SWEEPING
    CLUSTERING
    MERGING

cdef enum Heading:      # of a replica on its round trip
    UNKNOWN
    WARMING
    COOLING

cdef uint64_t EVEN_LANES = 0x5555555555555555ULL
cdef uint64_t LAST_SLOT = 0x8000000080000000ULL


cdef class Tempering(Kernel):
    """One step is a sweep of every replica, and the moves between replicas that follow it."""

    cdef Replicas replicas
    cdef Elite elite
    cdef ClusterMoves clusters
    cdef readonly int32_t rungs, ladders
    cdef public int32_t cluster_interval    # steps between cluster moves
    cdef public double merge_share          # ticks of merging for each tick of sweeping
    cdef readonly int64_t round_trips
    cdef vector[double] beta_gap        # by slot: its 1 / T minus the next slot's
    cdef vector[int64_t] accepted       # by slot: exchanges with the next one
    cdef vector[uint8_t] heading        # by lane, counting through the blocks
    cdef vector[uint64_t] active        # by block: the lanes in use,
    cdef vector[uint64_t] linked        # those that exchange with the next slot,
    cdef vector[uint32_t] clustering    # and the slots that make cluster moves
    cdef vector[uint64_t] swaps         # by block: the lanes that swap in the even, then odd, round
    cdef vector[float] chances          # by lane: -ln u for this step's exchange
    cdef Phase phase
    cdef int32_t block, cursor          # how far the phase has come
    cdef double merge_credit            # ticks that merging may spend

    def __init__(self, Replicas replicas, Elite elite, int32_t rungs):
        cdef int32_t slot, n_blocks = replicas.n_blocks
        self.replicas, self.elite, self.clusters = replicas, elite, ClusterMoves(replicas)
        self.rungs, self.ladders = rungs, n_blocks * SLOTS // rungs
        self.cluster_interval = 1
        self.beta_gap.resize(n_blocks * SLOTS)
        self.accepted.resize(n_blocks * SLOTS)
        self.heading.resize(n_blocks * LANES)
        self.chances.resize(n_blocks * LANES)
        self.active.resize(n_blocks)
        self.linked.resize(n_blocks)
        self.clustering.resize(n_blocks)
        self.swaps.resize(2 * n_blocks)
        for slot in range(rungs * self.ladders):
            self.active[slot // SLOTS] |= both_lanes(slot)
            if slot % rungs < rungs - 1:
                self.linked[slot // SLOTS] |= both_lanes(slot)

    def set_ladder(self, const double[::1] ladder, int32_t cluster_rungs):
        """Set the temperatures, in whole units, and start counting exchanges anew."""
        cdef double[::1] temperatures = np.empty(self.replicas.n_blocks * LANES)
        cdef int32_t slot, rung
        self.clustering.assign(self.replicas.n_blocks, 0)
        for slot in range(self.replicas.n_blocks * SLOTS):
            rung = slot % self.rungs
            temperatures[lane_of(slot)] = temperatures[lane_of(slot) + SLOTS] = ladder[rung]
            self.accepted[slot] = 0
            if rung < self.rungs - 1:
                self.beta_gap[slot] = 1 / ladder[rung] - 1 / ladder[rung + 1]
            if rung < cluster_rungs and slot < self.rungs * self.ladders:
                self.clustering[slot // SLOTS] |= <uint32_t>both_lanes(slot)
        self.replicas.set_temperatures(temperatures)

    def exchanges(self):
        """How many exchanges were accepted between each rung and the next, in all ladders."""
        counts = np.array(self.accepted)[: self.rungs * self.ladders]
        return counts.reshape(self.ladders, self.rungs).sum(axis=0)[: self.rungs - 1]

    def cluster_counts(self):
        """The clusters flipped, and the variables in them."""
        return self.clusters.moves, self.clusters.flipped

    cdef int run(self) except -1 nogil:
        while self.may_continue():
            if self.phase == SWEEPING:
                self.sweep_run()
            elif self.phase == CLUSTERING:
                self.move_clusters()
            else:
                self.merge()
        return 0

    cdef void sweep_run(self) noexcept nogil:
        cdef int32_t n = self.replicas.fields.n, first = self.cursor
        self.cursor += min(self.replicas.stride, n - first)
        self.replicas.sweep(&self.replicas.blocks[self.block], first, self.cursor)
        cdef int64_t work = entries_between(self.replicas.fields, first, self.cursor) + 300
        self.work_left -= work
        self.merge_credit += work * self.merge_share
        if self.cursor < n:
            return
        self.elite.harvest(self.replicas, &self.replicas.blocks[self.block],
                           self.active[self.block])
        self.cursor = 0
        self.block += 1
        if self.block == self.replicas.n_blocks:
            self.exchange()
            self.block = 0
            self.phase = CLUSTERING if self.steps % self.cluster_interval == 0 else MERGING

    cdef void exchange(self) noexcept nogil:
        """Offer an exchange to the even pairs of neighbouring slots, and then to the odd ones."""
        cdef int32_t b, n_blocks = self.replicas.n_blocks
        for b in range(n_blocks):
            self.replicas.draw_exponentials(&self.chances[b * LANES])
            self.swaps[2 * b] = self.decide_swaps(b, self.linked[b] & EVEN_LANES)
        self.count_round_trips()
        for b in range(n_blocks):
            self.swaps[2 * b + 1] = self.decide_swaps(b, self.linked[b] & ~EVEN_LANES)
        self.count_round_trips()
        for b in range(n_blocks):
            self.replicas.swap_neighbours(&self.replicas.blocks[b], self.swaps[2 * b],
                                          self.swaps[2 * b + 1] & ~LAST_SLOT)
        for b in range(n_blocks - 1):
            if self.swaps[2 * b + 1] & LAST_SLOT:
                swap_across(&self.replicas.blocks[b], self.replicas.fields.n,
                            (self.swaps[2 * b + 1] & LAST_SLOT) >> (SLOTS - 1))

    cdef uint64_t decide_swaps(self, int32_t b, uint64_t lanes) noexcept nogil:
        """Swap the energies and headings of those of `lanes` that accept, and return them."""
        cdef Block* block = &self.replicas.blocks[b]
        cdef uint8_t* heading = &self.heading[b * LANES]
        cdef uint64_t swaps = 0
        cdef wide_t* warmer
        cdef int lane, step
        while lanes:
            lane = lowest_bit(lanes)
            lanes &= lanes - 1
            swaps |= <uint64_t>(self.beta_gap[b * SLOTS + lane % SLOTS]
                                * to_double(warmer_energy(block, lane)[0] - block.energy[lane])
                                <= self.chances[b * LANES + lane]) << lane
        lanes = swaps
        while lanes:
            lane = lowest_bit(lanes)
            lanes &= lanes - 1
            warmer = warmer_energy(block, lane)
            warmer[0], block.energy[lane] = block.energy[lane], warmer[0]
            step = 1 if lane % SLOTS < SLOTS - 1 else SLOTS + 1
            heading[lane], heading[lane + step] = heading[lane + step], heading[lane]
            self.accepted[b * SLOTS + lane % SLOTS] += 1
        return swaps

    cdef void count_round_trips(self) noexcept nogil:
        cdef int32_t ladder, side, coldest, hottest
        for ladder in range(self.ladders if self.rungs > 1 else 0):
            for side in range(2):
                coldest = lane_of(ladder * self.rungs) + side * SLOTS
                hottest = lane_of((ladder + 1) * self.rungs - 1) + side * SLOTS
                self.round_trips += self.heading[coldest] == COOLING
                self.heading[coldest] = WARMING
                if self.heading[hottest] == WARMING:
                    self.heading[hottest] = COOLING

    cdef void move_clusters(self) noexcept nogil:
        cdef Block* block = &self.replicas.blocks[self.block]
        if self.clusters.block:
            self.work_left -= self.clusters.proceed(self.work_left)
            if not self.clusters.block:
                self.elite.harvest(self.replicas, block, self.active[self.block])
        elif self.clustering[self.block]:
            self.work_left -= self.clusters.begin(block, self.clustering[self.block])
        if not self.clusters.block:
            self.block += 1
            if self.block == self.replicas.n_blocks:
                self.block, self.phase = 0, MERGING

    cdef void merge(self) noexcept nogil:
        """Merge cold replicas into the best state while there is credit, then end the step."""
        cdef int64_t spent
        cdef int32_t lane
        if self.elite.passes_left:
            spent = self.elite.continue_merge(self.work_left)
        elif self.merge_credit > 0 and self.elite.found:
            lane = self.pick_donor()
            self.replicas.read_lane(&self.replicas.blocks[lane // LANES], lane % LANES,
                                    self.elite.donor.data())
            self.elite.begin_merge()
            spent = self.replicas.fields.n + 100
        else:
            self.end_step()
            return
        self.work_left -= spent
        self.merge_credit -= spent

    cdef int32_t pick_donor(self) noexcept nogil:
        cdef int32_t ladder = random_below(&self.replicas.random, self.ladders)
        cdef int32_t rung = random_below(&self.replicas.random, (self.rungs + 3) // 4)
        cdef int32_t side = random_below(&self.replicas.random, 2)
        return lane_of(ladder * self.rungs + rung) + side * SLOTS

    cdef void end_step(self) noexcept nogil:
        self.steps += 1
        self.phase = SWEEPING
        self.merge_credit = min(self.merge_credit, 0)
        if self.elite.improved:
            self.elite.improved, self.improved = False, True
            if self.elite.wants_pause():
                self.pause()


cdef inline int32_t lane_of(int32_t slot) noexcept nogil:
    """The first lane of a slot, counting through the blocks."""
    return slot // SLOTS * LANES + slot % SLOTS


cdef inline uint64_t both_lanes(int32_t slot) noexcept nogil:
    return 0x100000001ULL << (slot % SLOTS)


cdef inline wide_t* warmer_energy(Block* block, int lane) noexcept nogil:
    if lane % SLOTS < SLOTS - 1:
        return &block.energy[lane + 1]
    return &block[1].energy[lane + 1 - SLOTS]


cdef inline double to_double(wide_t value) noexcept nogil:
    return <double><int64_t>value if <int64_t>value == value else <double>value


cdef void swap_across(Block* block, int32_t n, uint64_t lanes) noexcept nogil:
    """Swap the states in `lanes` of the next block's first slot with this block's last."""
    cdef uint64_t* colder = block.state
    cdef uint64_t* warmer = block[1].state
    cdef uint64_t differ
    cdef int64_t i
    for i in range(2 * <int64_t>n):
        differ = ((colder[i] >> (SLOTS - 1)) ^ warmer[i]) & lanes
        warmer[i] ^= differ
        colder[i] ^= differ << (SLOTS - 1)
