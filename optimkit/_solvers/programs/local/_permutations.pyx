"""Swaps of two facilities in a quadratic assignment: as a Metropolis chain, and by tabu search."""

cimport cython
from libc.math cimport llrint
from libc.string cimport memcpy
from libcpp.vector cimport vector

from optimkit._core._kernel cimport Kernel
from optimkit._core._random cimport random_below
from optimkit._core._types cimport int32_t, int64_t, uint64_t

from ._chain cimport Best, Chain, draw_threshold

import numpy as np

ctypedef fused number_t:
    int32_t
    double

cdef extern from "optimkit/_solvers/programs/local/_vectors.h" nogil:
    void add_outer[T](T* matrix, const T* left, const T* right, int64_t n)
    void shift_swaps[T](T* swaps, const T* flows, const T* distances, int64_t n)
    int64_t least_allowed[T](const T* values, const int32_t* tabu_until, int32_t now, T aspiration,
                             int64_t count)


cdef void* address(array) except? NULL:
    return <void*><size_t>array.__array_interface__["data"][0]


@cython.final
cdef class Placement(Chain):
    """A permutation, with the cost of every facility at every location; see `Flows`."""

    cdef object form, arrays
    cdef int64_t n, terms
    cdef bint narrow                # whether the numbers are int32, or else double
    cdef const void* flows
    cdef const void* distances
    cdef const void* both_flows
    cdef const void* both_distances
    cdef void* costs                # by facility and location
    cdef void* vectors              # room for five of n numbers
    cdef int32_t[::1] locations
    cdef double cost
    cdef int32_t first, second      # the pair of the last trial

    def __init__(self, form, Best best, uint64_t seed):
        super().__init__(best, seed)
        self.form, self.n, self.terms = form, len(form.linear), len(form.flows)
        self.narrow, self.sweep_length = form.linear.dtype == np.int32, self.n * (self.n - 1) // 2
        self.flows, self.distances = address(form.flows), address(form.distances)
        self.both_flows = address(form.both_flows)
        self.both_distances = address(form.both_distances)
        self.arrays = np.empty_like(form.linear), np.empty(5 * self.n, form.linear.dtype)
        self.costs, self.vectors = address(self.arrays[0]), address(self.arrays[1])

    def load(self, locations):
        """A task that sets the permutation."""
        cdef int64_t term, j
        self.locations = np.array(locations, np.int32)
        self.arrays[0][...] = self.form.linear
        for term in range(self.terms):
            for j in range(self.n):
                if self.narrow:
                    add_facility(self, <int32_t*>self.costs, term, j)
                else:
                    add_facility(self, <double*>self.costs, term, j)
                if (j + 1) % (4_000_000 // (self.n * self.n) + 1) == 0:
                    yield
        own = np.arange(self.n), locations
        self.cost = (self.arrays[0][own].sum(dtype=float)
                     + self.form.linear[own].sum(dtype=float)) / 2
        self.note_best()

    cdef void note_best(self) noexcept nogil:
        if llrint(self.cost) < self.best.cost:
            self.best.cost, self.best.improved = llrint(self.cost), True
            memcpy(&self.best.record[0], &self.locations[0], 4 * self.n)

    cdef void swap(self, int32_t r, int32_t s) noexcept nogil:
        if self.narrow:
            make_swap(self, <int32_t*>self.costs, r, s, <int32_t*>NULL)
        else:
            make_swap(self, <double*>self.costs, r, s, <double*>NULL)

    cdef void sample(self, int64_t count, double temperature) noexcept nogil:
        cdef double change
        cdef int64_t _trial
        for _trial in range(count):
            self.second += 1
            if self.second >= self.n:
                self.first = (self.first + 1) % (self.n - 1)
                self.second = self.first + 1
            if self.narrow:
                change = swap_cost(self, <int32_t*>self.costs, self.first, self.second)
            else:
                change = swap_cost(self, <double*>self.costs, self.first, self.second)
            self.uphill_tried += change > 0
            if change <= draw_threshold(&self.random, temperature):
                self.uphill_taken += change > 0
                self.swap(self.first, self.second)
                self.note_best()
        self.work += 10 * count

    cdef double energy(self, Chain judge) noexcept nogil:
        return self.cost

    cdef int64_t trade_cluster(self, Chain other) noexcept nogil:
        """Two facilities are adjacent if there is a flow between them, or one has the location
        that the other has in the other chain."""
        cdef const int32_t* theirs = &(<Placement>other).locations[0]
        cdef vector[int32_t] left, cluster, ours
        cdef size_t grown = 0, k
        cdef int32_t i, j
        for i in range(self.n):
            ours.push_back(self.locations[i])
            if ours[i] != theirs[i]:
                left.push_back(i)
        if not left.empty():
            k = random_below(&self.random, left.size())
            cluster.push_back(left[k])
            left[k] = left.back()
            left.pop_back()
        while grown < cluster.size() and not left.empty():
            i, k = cluster[grown], 0
            grown += 1
            while k < left.size():
                j = left[k]
                if ours[j] == theirs[i] or self.has_flow(i, j):
                    cluster.push_back(j)
                    left[k] = left.back()
                    left.pop_back()
                else:
                    k += 1
        self.work += self.n * (1 + grown)
        if left.empty():    # That would only swap the two.
            return 0
        left.assign(theirs, theirs + self.n)
        self.move_to(cluster, left)
        (<Placement>other).move_to(cluster, ours)
        return cluster.size()

    cdef bint has_flow(self, int64_t i, int64_t j) noexcept nogil:
        cdef int64_t term, at
        for term in range(self.terms):
            at = (term * self.n + i) * self.n + j
            if (<const int32_t*>self.flows)[at] if self.narrow else (<const double*>self.flows)[at]:
                return True
        return False

    cdef void move_to(self, vector[int32_t]& facilities, vector[int32_t]& targets) noexcept nogil:
        cdef int32_t i, j
        for i in facilities:
            for j in facilities:
                if j != i and self.locations[j] == targets[i]:
                    self.swap(i, j)
                    break
        self.note_best()


cdef inline void add_facility(Placement state, number_t* costs, int64_t term,
                              int64_t j) noexcept nogil:
    cdef int64_t n = state.n
    add_outer(costs, <const number_t*>state.flows + (term * n + j) * n,
              <const number_t*>state.distances + (term * n + state.locations[j]) * n, n)


cdef inline number_t swap_cost(Placement state, const number_t* costs, int64_t r,
                               int64_t s) noexcept nogil:
    cdef int64_t n = state.n, a = state.locations[r], b = state.locations[s]
    return (costs[r * n + b] + costs[s * n + a] - costs[r * n + a] - costs[s * n + b]
            + (<const number_t*>state.both_flows)[r * n + s]
            * (<const number_t*>state.both_distances)[a * n + b])


cdef void make_swap(Placement state, number_t* costs, int64_t r, int64_t s,
                    number_t* swaps) noexcept nogil:
    """Also bring up to date the `swaps` of the other facilities, if they are given."""
    cdef int64_t n = state.n, a = state.locations[r], b = state.locations[s], term, i
    cdef number_t* flow = <number_t*>state.vectors
    cdef number_t* distance = flow + 2 * n
    cdef number_t* by_location = flow + 4 * n
    cdef const number_t* flows
    cdef const number_t* distances
    cdef int32_t* locations = &state.locations[0]
    state.cost += swap_cost(state, costs, r, s)
    for term in range(state.terms):
        flows = <const number_t*>state.flows + term * n * n
        distances = <const number_t*>state.distances + term * n * n
        for i in range(n):
            flow[i] = flows[r * n + i] - flows[s * n + i]
            by_location[i] = distances[b * n + i] - distances[a * n + i]
        add_outer(costs, flow, by_location, n)
        if swaps:
            for i in range(n):
                flow[n + i] = flow[i]
                distance[i] = distance[n + i] = by_location[locations[i]]
            shift_swaps(swaps, flow, distance, n)
    locations[r], locations[s] = b, a
    state.work += 50 + state.terms * n * n // 4


@cython.final
cdef class SwapTabu(Kernel):
    """A step makes the best swap that is not tabu, or that gives the best cost of this try."""

    cdef Placement state
    cdef object owned
    cdef void* swaps                    # the cost of each, by diagonals: see _vectors.h
    cdef vector[int32_t] tabu_until
    cdef int32_t now                    # steps since the restart
    cdef public int32_t tenure          # a swap is tabu for one to two times this many steps
    cdef int32_t[::1] champion          # the best permutation since the restart, and its cost
    cdef readonly double least

    def __init__(self, form, Best best, uint64_t seed):
        self.state = Placement(form, best, seed)
        self.owned = np.zeros(self.state.n * (self.state.n // 2), form.linear.dtype)
        self.swaps = address(self.owned)

    def restart(self, locations):
        """A task that starts a try."""
        cdef int64_t r
        yield from self.state.load(locations)
        for r in range(self.state.n):
            if self.state.narrow:
                renew_swaps(self.state, <int32_t*>self.swaps, r)
            else:
                renew_swaps(self.state, <double*>self.swaps, r)
        self.tabu_until.assign(len(self.owned), 0)
        self.now, self.least, self.champion = 0, self.state.cost, np.array(locations, np.int32)

    def best_of_try(self):
        return np.array(self.champion)

    cdef int run(self) except -1 nogil:
        while self.may_continue():
            if self.state.narrow:
                tabu_step(self, <int32_t*>self.swaps)
            else:
                tabu_step(self, <double*>self.swaps)
            if self.state.cost < self.least:
                self.least = self.state.cost
                memcpy(&self.champion[0], &self.state.locations[0], 4 * self.state.n)
                self.state.note_best()
            self.steps += 1
            self.work_left -= 2 * self.state.work + 100
            self.state.work = 0
            if self.state.best.improved:
                self.state.best.improved, self.improved = False, True
                if self.state.best.cost <= self.state.best.goal:
                    self.pause()
        return 0


cdef void renew_swaps(Placement state, number_t* swaps, int64_t r) noexcept nogil:
    cdef int64_t n = state.n, k, ahead, behind
    for k in range(n // 2):
        ahead, behind = r + k + 1, r - k - 1
        ahead, behind = ahead - n * (ahead >= n), behind + n * (behind < 0)
        swaps[k * n + r] = swap_cost(state, <const number_t*>state.costs, r, ahead)
        swaps[k * n + behind] = swap_cost(state, <const number_t*>state.costs, r, behind)


cdef void tabu_step(SwapTabu search, number_t* swaps) noexcept nogil:
    cdef int64_t n = search.state.n
    cdef number_t aspiration = <number_t>max(search.least - search.state.cost - 0.5, -2e9)
    if number_t is double:
        aspiration = search.least - search.state.cost - 0.5
    cdef int64_t place = least_allowed(swaps, search.tabu_until.data(), search.now, aspiration,
                                       n * (n - 1) // 2)
    search.now += 1
    if place < 0:
        return
    cdef int64_t r = place % n, s = (r + place // n + 1) % n
    make_swap(search.state, <number_t*>search.state.costs, r, s, swaps)
    renew_swaps(search.state, swaps, r)
    renew_swaps(search.state, swaps, s)
    search.tabu_until[place] = search.now + search.tenure + random_below(&search.state.random,
                                                                         search.tenure + 1)
