"""Reductions for quadratic models: dominant fields and couplings, and variables of low degree.

The model is taken as a weighted cut: it pays an edge's weight if the ends differ, and a variable's
field if it is 1, that is, if it differs from a ground that is always 0.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, floor
from libcpp.vector cimport vector

from optimkit._core._kernel cimport Kernel
from optimkit._core._types cimport int32_t, int64_t, uint8_t
from optimkit._forms._lists cimport Lists, add_row, append, row_of

import numpy as np

cdef enum:
    GROUND = -1

cdef struct Edge:
    int32_t ends        # the exclusive or of the two
    double weight       # 0 once the edge is gone

cdef struct Star:       # a variable that is gone, and that follows the pull of up to three others
    int32_t centre
    int32_t other[3]
    double weight[3]


cdef inline double two_sum(double* total, double addend) noexcept nogil:
    """Add to `total`, and return what rounding left out (Knuth)."""
    cdef double before = total[0]
    total[0] = before + addend
    cdef double added = total[0] - before
    return (before - (total[0] - added)) + (addend - added)


cdef class SpinRules(Kernel):
    """Add the terms with `add`, and then run it until no rule fits."""

    cdef int32_t n
    cdef double grid                # weights must stay multiples of this; 0 for floats
    cdef vector[Edge] edges
    cdef Lists incident             # each variable's edges; those that are gone are weeded lazily
    cdef double[::1] field
    cdef uint8_t[::1] gone
    cdef vector[Star] stars
    # The energy that the rules add to that of the rest is the sum of these two.
    cdef readonly double constant, constant_remainder
    cdef readonly double error      # the most by which rounding has changed any state's energy
    # Variables to try in this round and the next. In rounds, a hub is not tried after every leaf.
    cdef vector[int32_t] queue, next_queue
    cdef vector[uint8_t] queued
    cdef vector[int32_t] edge_to    # while summing repeats: the edge to each variable, or -1
    cdef int32_t tidied             # the variables before this have no repeated edges
    cdef int64_t allowance          # ticks

    def __init__(self, const int64_t[::1] degrees, double grid):
        cdef int32_t v
        self.n, self.grid = len(degrees), grid
        arcs = int(np.sum(degrees))
        self.edges.reserve(arcs)
        self.incident.items.reserve(2 * arcs)
        self.incident.rows.reserve(self.n)
        for v in range(self.n):
            add_row(&self.incident, degrees[v])
        self.field = np.zeros(self.n)
        self.gone = np.zeros(self.n, np.uint8)
        self.queued.resize(self.n)
        self.queue.reserve(self.n)
        self.next_queue.reserve(self.n)
        self.edge_to.assign(self.n, -1)
        self.allowance = 50_000_000 + 100 * (self.n + arcs)

    def add(self, bint parity, const int64_t[::1] starts, const int32_t[::1] literals,
            const double[::1] weights):
        """Add terms of one or two literals."""
        cdef int64_t term
        cdef int32_t first, second
        cdef double weight
        for term in range(len(weights)):
            first, second = literals[starts[term]], literals[starts[term + 1] - 1]
            weight = weights[term]
            if first == second:
                self.add_literal(first, weight)
                continue
            if not parity:      # a and b = (a + b - (a xor b)) / 2
                self.add_literal(first, weight / 2)
                self.add_literal(second, weight / 2)
                weight /= -2
            if (first ^ second) & 1:
                self.add_constant(weight)
                weight = -weight
            self.new_edge(first >> 1, second >> 1, weight)

    def kernel(self):
        """A task that returns the variables left, their fields, and the ends and weights of the
        edges between their positions in that list."""
        variables = np.flatnonzero(np.asarray(self.gone) == 0)
        fields = np.asarray(self.field)[variables]
        cdef const int64_t[::1] left = variables
        cdef int32_t[::1] position = np.empty(self.n, np.int32)
        cdef int32_t[:, ::1] ends = np.empty((self.edges.size(), 2), np.int32)
        cdef double[::1] weights = np.empty(self.edges.size())
        cdef int64_t i, k, count = 0, work = 0
        cdef Edge edge
        for i in range(len(left)):
            position[left[i]] = i
        for i in range(len(left)):
            for k in range(self.weed(left[i])):
                edge = self.edges[row_of(&self.incident, left[i])[k]]
                if edge.ends ^ left[i] > left[i]:
                    ends[count, 0], ends[count, 1] = i, position[edge.ends ^ left[i]]
                    weights[count] = edge.weight
                    count += 1
            work += self.incident.rows[left[i]].length + 1
            if work > 100_000:
                work = 0
                yield
        return variables, fields, np.asarray(ends)[:count], np.asarray(weights)[:count]

    def unfold(self, variables, values):
        """The bits of the whole model, given the `values` of the `variables` that are left."""
        whole = np.zeros(self.n, np.uint8)
        whole[variables] = values
        cdef uint8_t[::1] bits = whole
        cdef Py_ssize_t i
        cdef int k
        cdef Star* star
        cdef double cost
        for i in range(<Py_ssize_t>self.stars.size() - 1, -1, -1):
            star, cost = &self.stars[i], 0
            for k in range(3):
                cost += star.weight[k] * (1 - 2 * (star.other[k] != GROUND and bits[star.other[k]]))
            bits[star.centre] = cost < 0
        return whole

    def release(self):
        """Free what `unfold` does not need."""
        cdef Lists empty
        cdef vector[Edge] no_edges
        self.incident.rows.swap(empty.rows)
        self.incident.items.swap(empty.items)
        self.edges.swap(no_edges)

    cdef int run(self) except -1 nogil:
        cdef int64_t before
        cdef int32_t v
        while self.may_continue():
            before = self.work_left
            if self.tidied < self.n:
                self.sum_repeats(self.tidied)
                self.queued[self.tidied] = True
                self.queue.push_back(self.tidied)
                self.tidied += 1
            elif self.queue.empty() or self.allowance <= 0:
                self.queue.swap(self.next_queue)
                self.done = self.queue.empty() or self.allowance <= 0
            else:
                v = self.queue.back()
                self.queue.pop_back()
                self.queued[v] = False
                self.try_rules(v)
            self.allowance -= before - self.work_left
        return 0

    cdef void add_constant(self, double weight) noexcept nogil:
        self.add_weight(&self.constant_remainder, two_sum(&self.constant, weight))

    cdef void add_weight(self, double* total, double weight) noexcept nogil:
        self.error += fabs(two_sum(total, weight))

    cdef void add_literal(self, int32_t literal, double weight) noexcept nogil:
        self.add_constant(weight if literal & 1 else 0)
        self.add_weight(&self.field[literal >> 1], -weight if literal & 1 else weight)

    cdef int new_edge(self, int32_t u, int32_t v, double weight) except -1 nogil:
        append(&self.incident, u, self.edges.size())
        append(&self.incident, v, self.edges.size())
        self.edges.push_back(Edge(u ^ v, weight))
        return 0

    cdef int32_t weed(self, int32_t v) noexcept nogil:
        """Leave only the edges that are still there in v's list, and return how many they are."""
        cdef int32_t* row = row_of(&self.incident, v)
        cdef int32_t i, kept = 0, length = self.incident.rows[v].length
        for i in range(length):
            row[kept] = row[i]
            kept += self.edges[row[i]].weight != 0
        self.incident.rows[v].length = kept
        self.work_left -= 20 + 5 * length
        return kept

    cdef void sum_repeats(self, int32_t v) noexcept nogil:
        cdef int32_t i, count = self.weed(v)
        cdef const int32_t* row = row_of(&self.incident, v)
        cdef Edge* edge
        for i in range(count):
            edge = &self.edges[row[i]]
            if self.edge_to[edge.ends ^ v] < 0:
                self.edge_to[edge.ends ^ v] = row[i]
            else:
                self.add_weight(&self.edges[self.edge_to[edge.ends ^ v]].weight, edge.weight)
                edge.weight = 0
        for i in range(count):
            self.edge_to[self.edges[row[i]].ends ^ v] = -1

    cdef int couple(self, int32_t u, int32_t v, double weight) except -1 nogil:
        """Add `weight` to the edge between two variables, or between one and the ground."""
        cdef int32_t i, e
        if weight == 0:
            return 0
        if u == GROUND or v == GROUND:
            self.add_weight(&self.field[max(u, v)], weight)
            return 0
        if self.incident.rows[u].length > self.incident.rows[v].length:
            u, v = v, u
        cdef int32_t* row = row_of(&self.incident, u)
        for i in range(self.incident.rows[u].length):
            e = row[i]
            if self.edges[e].ends == u ^ v and self.edges[e].weight != 0:
                self.add_weight(&self.edges[e].weight, weight)
                row[i], row[0] = row[0], e      # An edge between hubs is asked for again and again.
                self.work_left -= 5 * i
                return 0
        self.weed(u)
        return self.new_edge(u, v, weight)

    cdef int try_rules(self, int32_t v) except -1 nogil:
        cdef int32_t i, count = self.weed(v), strongest = GROUND
        cdef double top = self.field[v], total = fabs(top)
        cdef Edge edge
        for i in range(count):
            edge = self.edges[row_of(&self.incident, v)[i]]
            total += fabs(edge.weight)
            if fabs(edge.weight) > fabs(top):
                strongest, top = edge.ends ^ v, edge.weight
        if 2 * fabs(top) >= total:
            if not self.grid:   # The sum may have been rounded down.
                self.error += max(total * (1 + count * DBL_EPSILON) - 2 * fabs(top), 0)
            return self.contract(v, strongest, top)
        if count + (self.field[v] != 0) == 3:
            return self.replace_star(v)
        return 0

    cdef int contract(self, int32_t v, int32_t leader, double pull) except -1 nogil:
        """v's edge to `leader` outweighs all its others, so v follows it. That is always so for a
        degree up to 2."""
        cdef Star star = Star(v, [leader, GROUND, GROUND], [pull, 0, 0])
        cdef int32_t i, other
        cdef double weight
        self.stars.push_back(star)
        for i in range(-1, self.incident.rows[v].length):
            other, weight = self.detach(v, i)
            if pull < 0:    # v is the leader's opposite, so it differs where the leader does not.
                self.add_constant(weight)
                weight = -weight
            if other != leader:
                self.couple(leader, other, weight)
        self.gone[v] = True
        return 0

    cdef int replace_star(self, int32_t v) except -1 nogil:
        """v's best energy for each state of its three neighbours is that of a triangle on them."""
        cdef Star star
        cdef Edge edge
        cdef double[3] alone    # v's best energy with that neighbour differing from the other two
        cdef double[3] side     # the triangle's edge opposite each neighbour
        cdef int32_t k, count = self.incident.rows[v].length
        star.centre, star.other[2], star.weight[2] = v, GROUND, self.field[v]
        for k in range(count):
            edge = self.edges[row_of(&self.incident, v)[k]]
            star.other[k], star.weight[k] = edge.ends ^ v, edge.weight
        cdef double total = star.weight[0] + star.weight[1] + star.weight[2], same = min(total, 0)
        for k in range(3):
            alone[k] = min(star.weight[k], total - star.weight[k]) - same
        for k in range(3):
            side[k] = (alone[(k + 1) % 3] + alone[(k + 2) % 3] - alone[k]) / 2
            if self.grid and side[k] / self.grid != floor(side[k] / self.grid):
                return 0
        self.stars.push_back(star)
        self.add_constant(same)
        if not self.grid:
            self.error += 32 * DBL_EPSILON * (fabs(star.weight[0]) + fabs(star.weight[1])
                                              + fabs(star.weight[2]))
        for k in range(-1, count):
            self.detach(v, k)
        for k in range(3):
            self.couple(star.other[(k + 1) % 3], star.other[(k + 2) % 3], side[k])
        self.gone[v] = True
        return 0

    cdef (int32_t, double) detach(self, int32_t v, int32_t i) noexcept nogil:
        """Remove v's edge i, or for -1 its field; return the far end, queued, and the weight."""
        if i < 0:
            return GROUND, self.field[v]
        cdef Edge* edge = &self.edges[row_of(&self.incident, v)[i]]
        cdef int32_t other = edge.ends ^ v
        cdef double weight = edge.weight
        edge.weight = 0
        if not self.queued[other]:
            self.queued[other] = True
            self.next_queue.push_back(other)
        return other, weight
