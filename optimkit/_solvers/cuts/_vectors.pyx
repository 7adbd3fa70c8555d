"""Semidefinite relaxations of cuts in low rank: a unit vector for each node, in place of a spin.

Nothing here proves anything. It only finds the multipliers from which a bound is then worked out.
"""

cimport cython
from libc.math cimport NAN, fabs, sqrt
from libc.string cimport memcpy
from libcpp.vector cimport vector

from optimkit._core._kernel cimport Kernel
from optimkit._core._types cimport int32_t, int64_t

import numpy as np

cdef extern from "optimkit/_solvers/cuts/_products.h" nogil:
    enum: RANK
    double inner(const double* a, const double* b, int64_t count)
    void add_multiple(double* total, double factor, const double* values, int64_t count)
    void matrix_times_vectors(double* result, const double* matrix, const double* vectors,
                              int64_t n)
    void gram_matrix(double* gram, const double* vectors, double* scratch, int64_t n)

cdef enum:
    MEMORY = 6      # the steps that L-BFGS remembers
    WIDTH = 5       # the most nodes of an inequality

VECTOR_RANK = RANK


@cython.final
cdef class Mixing(Kernel):
    """A step turns each vector in turn to where its neighbours pull it, and a little further."""

    cdef const int64_t[::1] starts
    cdef const int32_t[::1] others
    cdef const double[::1] couplings
    cdef double[:, ::1] vectors
    cdef vector[double] pull

    def __init__(self, starts, others, couplings, vectors):
        self.starts, self.others, self.couplings, self.vectors = starts, others, couplings, vectors
        self.pull.resize(vectors.shape[1])

    cdef int run(self) except -1 nogil:
        cdef int64_t node, arc, i, rank = self.pull.size()
        cdef double* pull = self.pull.data()
        cdef double size
        while self.may_continue():
            for node in range(self.vectors.shape[0]):
                self.pull.assign(rank, 0)
                for arc in range(self.starts[node], self.starts[node + 1]):
                    add_multiple(pull, -self.couplings[arc],
                                 &self.vectors[self.others[arc], 0], rank)
                size = sqrt(inner(pull, pull, rank))
                add_multiple(pull, -0.4 * size, &self.vectors[node, 0], rank)
                size = sqrt(inner(pull, pull, rank))
                for i in range(rank if size > 0 else 0):
                    self.vectors[node, i] = pull[i] / size
            self.steps += 1
            self.work_left -= rank * (self.others.shape[0] + 4 * self.vectors.shape[0]) // 2 + 100
        return 0


@cython.final
cdef class Lagrangian(Kernel):
    """Minimises <C, X> plus the augmented Lagrangian of some inequalities, by L-BFGS, where X is
    the Gram matrix of the vectors. A step is an evaluation.

    An inequality is a row of 3 or 5 literals 2 v + s, padded with -1. It says that the square of
    the sum of those signed vectors is at least 1.
    """

    cdef int64_t n, size, count
    cdef const double[:, ::1] costs
    cdef double[:, ::1] vectors, gram, matrix
    cdef double[::1] prices, next_prices
    cdef double strength, value, length, slope
    cdef vector[int32_t] cells, ends    # of each inequality's pairs, in the matrix
    cdef vector[double] signs
    cdef vector[double] point, gradient, trial, trial_gradient, direction, moves, changes, scratch
    cdef double curvature[MEMORY]

    def __init__(self, costs, vectors, const int32_t[:, ::1] literals, prices, double strength):
        cdef int64_t row, a, b
        cdef int32_t first, second
        self.costs, self.vectors, self.prices, self.strength = costs, vectors, prices, strength
        self.n, self.size = len(costs), vectors.size
        self.gram, self.matrix = np.zeros((2, self.n, self.n))
        self.next_prices = np.array(prices)
        for row in range(literals.shape[0]):
            for a in range(WIDTH):
                for b in range(a if literals[row, a] >= 0 else 0):
                    first, second = literals[row, a], literals[row, b]
                    self.cells.push_back((first >> 1) * self.n + (second >> 1))
                    self.signs.push_back(1 - 2 * ((first ^ second) & 1))
            self.ends.push_back(self.cells.size())
        self.point.assign(&self.vectors[0, 0], &self.vectors[0, 0] + self.size)
        self.gradient = self.trial = self.trial_gradient = self.direction = self.point
        self.scratch = self.point
        self.moves.resize(MEMORY * self.size)
        self.changes.resize(MEMORY * self.size)
        self.value = self.evaluate(self.point.data(), self.gradient.data())
        self.choose_direction()

    def finish(self):
        """Write the vectors back. Return X, the new prices, and C less their inequalities."""
        self.evaluate(self.point.data(), self.gradient.data())
        return np.asarray(self.gram), np.asarray(self.next_prices), np.asarray(self.matrix)

    cdef int run(self) except -1 nogil:
        cdef double value
        while self.may_continue():
            self.trial = self.point
            add_multiple(self.trial.data(), self.length, self.direction.data(), self.size)
            value = self.evaluate(self.trial.data(), self.trial_gradient.data())
            if value <= self.value + 1e-4 * self.length * self.slope:
                self.value = value
                self.accept()
                self.choose_direction()
            else:
                self.length *= 0.3
            self.steps += 1
            self.done = not -self.length * self.slope > 1e-14 * fabs(self.value)
            self.work_left -= 8 * self.n * self.n + 4 * self.cells.size() + 20 * self.size
        return 0

    cdef void accept(self) noexcept nogil:
        cdef double* move = &self.moves[self.count % MEMORY * self.size]
        cdef double* change = &self.changes[self.count % MEMORY * self.size]
        cdef int64_t i
        for i in range(self.size):
            move[i] = self.trial[i] - self.point[i]
            change[i] = self.trial_gradient[i] - self.gradient[i]
        self.curvature[self.count % MEMORY] = inner(move, change, self.size)
        self.count = self.count + 1 if self.curvature[self.count % MEMORY] > 0 else 0
        self.point.swap(self.trial)
        self.gradient.swap(self.trial_gradient)

    cdef void choose_direction(self) noexcept nogil:
        cdef double shares[MEMORY]
        cdef int64_t k, at, first = max(self.count - MEMORY, 0), size = self.size
        cdef double scale = 0.05
        self.direction = self.gradient
        cdef double* direction = self.direction.data()
        for k in range(self.count - 1, first - 1, -1):
            at = k % MEMORY
            shares[at] = inner(&self.moves[at * size], direction, size) / self.curvature[at]
            add_multiple(direction, -shares[at], &self.changes[at * size], size)
        if self.count:
            at = (self.count - 1) % MEMORY
            scale = self.curvature[at] / inner(&self.changes[at * size],
                                               &self.changes[at * size], size)
        for k in range(size):
            direction[k] *= -scale
        for k in range(first, self.count):
            at = k % MEMORY
            scale = inner(&self.changes[at * size], direction, size) / self.curvature[at]
            add_multiple(direction, -shares[at] - scale, &self.moves[at * size], size)
        self.length, self.slope = 1, inner(direction, self.gradient.data(), size)

    cdef double evaluate(self, const double* point, double* gradient) noexcept nogil:
        cdef int64_t n = self.n, i, j, first = 0
        cdef double* vectors = &self.vectors[0, 0]
        cdef double* gram = &self.gram[0, 0]
        cdef double* matrix = &self.matrix[0, 0]
        cdef const int32_t* cells = self.cells.data()
        cdef const double* signs = self.signs.data()
        cdef double value, scale, excess, price
        for i in range(n):
            scale = 1 / sqrt(inner(point + RANK * i, point + RANK * i, RANK))
            for j in range(RANK * i, RANK * i + RANK):
                vectors[j] = scale * point[j]
        gram_matrix(gram, vectors, self.scratch.data(), n)
        value = inner(gram, &self.costs[0, 0], n * n)
        memcpy(matrix, &self.costs[0, 0], 8 * n * n)
        for i in range(<int64_t>self.ends.size()):
            excess = -1 if self.ends[i] - first == 3 else -2
            for j in range(first, self.ends[i]):
                excess -= signs[j] * gram[cells[j]]
            self.next_prices[i] = price = max(self.prices[i] + self.strength * excess, 0)
            value += price * price / (2 * self.strength)
            for j in range(first, self.ends[i] if price > 0 else first):
                matrix[cells[j]] -= price * signs[j]
            first = self.ends[i]
        for i in range(n):
            for j in range(i):
                matrix[i * n + j] = matrix[j * n + i] = (matrix[i * n + j] + matrix[j * n + i]) / 2
        matrix_times_vectors(gradient, matrix, vectors, n)
        for first in range(n):
            i = RANK * first
            add_multiple(gradient + i, -inner(gradient + i, vectors + i, RANK), vectors + i, RANK)
            scale = 2 / inner(point + i, vectors + i, RANK)
            for j in range(i, i + RANK):
                gradient[j] *= scale
        return value


def violated_triangles(const double[:, ::1] gram, double least):
    """For each two nodes, their most violated triangle with an earlier one, and by how much."""
    cdef int32_t a, b, c, best
    cdef double ab, most, same, opposite
    cdef vector[int32_t] literals
    cdef vector[double] amounts
    for a in range(gram.shape[0]):
        for b in range(a):
            ab, most, best = gram[a, b], least, -1
            for c in range(b):
                same = fabs(gram[a, c] + gram[b, c]) - ab - 1
                opposite = fabs(gram[a, c] - gram[b, c]) + ab - 1
                if max(same, opposite) > most:
                    most, best = max(same, opposite), 2 * c + (opposite > same)
            if best >= 0:
                literals.push_back(2 * a)
                literals.push_back(2 * b + (best & 1))
                c = best >> 1
                literals.push_back(2 * c + (gram[a, c] + (1 - 2 * (best & 1)) * gram[b, c] > 0))
                amounts.push_back(most)
    return np.array(literals, np.int32).reshape(-1, 3), np.array(amounts)


def violated_pentagons(const double[:, ::1] gram, int32_t[:, ::1] literals):
    """Fill up these triangles and improve them, a node at a time. Return each one's violation."""
    cdef int32_t n = gram.shape[0], row, turn, k, node, best, own
    cdef double[::1] pulls = np.zeros(n), amounts = np.zeros(len(literals))
    cdef double total
    for row in range(literals.shape[0]):
        for turn in range(3, 3 + 2 + 2 * WIDTH):
            own = turn % WIDTH
            pulls[:] = 0
            for k in range(min(turn, <int32_t>WIDTH)):
                if k != own:
                    add_multiple(&pulls[0], 1 - 2 * (literals[row, k] & 1),
                                 &gram[literals[row, k] >> 1, 0], n)
            for k in range(min(turn, <int32_t>WIDTH)):
                if k != own:
                    pulls[literals[row, k] >> 1] = NAN
            best, total = 0, -1
            for node in range(n):
                if fabs(pulls[node]) > total:
                    best, total = node, fabs(pulls[node])
            literals[row, own] = 2 * best + (pulls[best] > 0)
        total = -2
        for k in range(WIDTH):
            for own in range(k):
                total -= ((1 - 2 * ((literals[row, k] ^ literals[row, own]) & 1))
                          * gram[literals[row, k] >> 1, literals[row, own] >> 1])
        amounts[row] = total
    return np.asarray(amounts)
