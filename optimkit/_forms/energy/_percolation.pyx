"""The site-percolation threshold of a model's graph, by the method of Newman and Ziff."""

from libcpp.vector cimport vector

from optimkit._core._kernel cimport Kernel
from optimkit._core._random cimport Random, random_below, seed_random
from optimkit._core._types cimport int32_t, int64_t, uint8_t, uint64_t
from optimkit._core._union_find cimport find_root, join_roots

from ._fields cimport VISIT_COST, FieldModel, Fields, entries_between


cdef class Percolation(Kernel):
    """Occupies the variables in random order, joining those that share a term.

    A step is one such trial. Its estimate is the share of variables occupied when the largest
    cluster makes its greatest jump. Variables with no couplings do not count.
    """

    cdef FieldModel model
    cdef Random random
    cdef int64_t trials
    cdef double total               # of the finished trials' estimates
    cdef vector[int32_t] order      # the coupled variables; the first `count` are occupied
    cdef vector[int32_t] parent
    cdef vector[uint8_t] occupied
    cdef vector[int32_t] term_member    # an occupied variable of each long term, or -1
    cdef int32_t count, largest, greatest_jump, count_at_jump

    def __init__(self, FieldModel model, int64_t trials, uint64_t seed):
        cdef int32_t v
        self.model, self.trials = model, trials
        seed_random(&self.random, seed)
        for v in range(model.fields.n):
            if entries_between(&model.fields, v, v + 1) > VISIT_COST:
                self.order.push_back(v)
        self.done = self.order.empty()

    @property
    def threshold(self):
        return self.total / self.steps if self.steps else 1.0

    cdef int run(self) except -1 nogil:
        while self.may_continue():
            if self.count == 0:
                self.parent.assign(self.model.fields.n, -1)
                self.occupied.assign(self.model.fields.n, False)
                self.term_member.assign(self.model.fields.n_long, -1)
                self.largest = self.greatest_jump = 0
            self.occupy_next()
            # Once few variables lie outside the largest cluster, its greatest jump is past.
            if (<size_t>self.count == self.order.size()
                    or self.largest > 3 * (self.count - self.largest) + 4 * self.greatest_jump):
                self.total += <double>self.count_at_jump / self.order.size()
                self.count = 0
                self.steps += 1
                self.done = self.steps == self.trials
        return 0

    cdef void occupy_next(self) noexcept nogil:
        cdef const Fields* f = &self.model.fields
        cdef int64_t i = self.count + random_below(&self.random, self.order.size() - self.count)
        cdef int32_t v = self.order[i], root = v, term
        self.order[i], self.order[self.count] = self.order[self.count], v
        self.count += 1
        self.occupied[v] = True
        for i in range(f.pairs.start[v], f.pairs.start[v + 1]):
            root = self.join(root, f.pairs.other[i] >> 1)
        for i in range(2 * f.triples.start[v], 2 * f.triples.start[v + 1]):
            root = self.join(root, f.triples.other[i] >> 1)
        for i in range(f.longs.start[v], f.longs.start[v + 1]):
            term = f.longs.other[i]
            if self.term_member[term] >= 0:
                root = self.join(root, self.term_member[term])
            self.term_member[term] = v
        if -self.parent[root] - self.largest > self.greatest_jump:
            self.greatest_jump, self.count_at_jump = -self.parent[root] - self.largest, self.count
        self.largest = max(self.largest, -self.parent[root])
        self.work_left -= 5 * entries_between(f, v, v + 1)

    cdef inline int32_t join(self, int32_t root, int32_t other) noexcept nogil:
        if not self.occupied[other]:
            return root
        other = find_root(self.parent.data(), other)
        return root if other == root else join_roots(self.parent.data(), root, other)
