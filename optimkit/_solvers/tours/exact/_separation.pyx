"""Finding subtour cuts that a fractional tour violates, and old cuts that it violates again."""

cimport cython
from libc.stdint cimport int32_t

from optimkit._core._kernel cimport Kernel
from optimkit._solvers.tours.exact._cuts cimport Cut, CutPool
from optimkit._solvers.tours.exact._support cimport NodeSet, Support
from optimkit._solvers.tours.exact._tightening cimport Tightener

cdef enum:
    UNUSED_LABEL = -2


@cython.final
cdef class Subtours(Kernel):
    """Proposes a violated subtour cut if there is one, and usually many.

    Each node in turn is cut from all those before it. In breadth-first order those are near, so
    the flows stay local.
    """

    cdef CutPool pool
    cdef Support support
    cdef NodeSet order

    def __init__(self, CutPool pool, Support support):
        cdef int32_t root, node
        self.pool = pool
        self.support = support
        for root in range(support.size):
            if support.label[root] < 0:
                support.reach(root, UNUSED_LABEL)
                for node in support.reached:
                    support.label[node] = 0
                    self.order.push_back(node)
        support.label.assign(support.size, -1)

    cdef int run(self) except -1 nogil:
        cdef int32_t node
        while self.may_continue():
            node = self.order[self.steps]
            if self.steps and self.support.has_cut(node, 0, 2):
                self.pool.propose(Cut(1, self.support.reached), self.support)
            self.support.label[node] = 0
            self.work_left -= self.support.collect_work()
            self.steps += 1
            self.done = self.steps == self.support.size
        return 0


@cython.final
cdef class Revision(Kernel):
    """Proposes these cuts of the pool again, first tightening combs with less than `slack`."""

    cdef CutPool pool
    cdef Support support
    cdef Tightener tightener
    cdef const int32_t[::1] cuts
    cdef double slack

    def __init__(self, CutPool pool, Support support, cuts, double slack):
        self.pool = pool
        self.support = support
        self.tightener = Tightener(support)
        self.cuts = cuts
        self.slack = slack
        self.done = len(cuts) == 0

    cdef int run(self) except -1 nogil:
        cdef Cut copy
        cdef Cut* cut
        while self.may_continue():
            cut = &self.pool.cuts[self.cuts[self.steps]]
            if self.pool.slack(cut[0], self.support) < self.slack:
                copy = cut[0]
                if copy.size() > 1:
                    self.tightener.tighten(copy)
                self.pool.propose(copy, self.support)
            self.work_left -= self.support.collect_work()
            self.steps += 1
            self.done = self.steps == self.cuts.shape[0]
        return 0
