cimport cython
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from optimkit._solvers.tours.exact._cuts cimport Cut
from optimkit._solvers.tours.exact._support cimport NodeSet, Support


@cython.final
cdef class Tightener:
    cdef Support support
    cdef vector[char] in_handle
    cdef vector[int32_t] tooth      # the part of the comb that each node is in; 0 for no tooth
    cdef vector[int32_t] halves     # [2 * part + in_handle]: the nodes in each half of a tooth
    cdef NodeSet queue              # nodes that may be worth moving
    cdef NodeSet moved              # in order, so that moves can be undone

    cdef int tighten(self, Cut& comb) except -1 nogil
    cdef bint sweep(self, NodeSet& nodes, int32_t part, bint grow) except -1 nogil
    cdef bint holds(self, int32_t part, int32_t node) noexcept nogil
    cdef bint may_move(self, int32_t part, int32_t node) noexcept nogil
    cdef void move(self, int32_t part, int32_t node) noexcept nogil
