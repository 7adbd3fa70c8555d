# A node holds all that its relaxation needs, so nodes can be taken up in any order.

from libc.stdint cimport int8_t, int16_t, int32_t, int64_t
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from optimkit._solvers.tours.exact._prover cimport Prover

cdef enum:
    FREE
    REQUIRED
    REMOVED

cdef struct Edge:
    int16_t a, b
    int8_t state

cdef cppclass Node:
    int64_t bound
    vector[Edge] edges      # that its tours may use
    vector[int64_t] duals   # from which its relaxation goes on
    vector[int32_t] heads   # of the arcs in an assignment, or -1


cdef class EdgeSearch(Prover):
    cdef int32_t size                   # of a tour
    cdef Node node                      # the current one
    cdef bint busy                      # whether there is one
    cdef int32_t rows                   # whose edges the root has been given
    cdef vector[Node] stack             # to be searched depth-first, before any in the queue
    cdef vector[Node] slots             # of the nodes in the queue
    cdef vector[int32_t] vacant         # slots
    cdef priority_queue[pair[int64_t, int32_t]] queue   # (-bound, slot)
    cdef int64_t memory_left            # for the queue, in bytes
    cdef bint diving                    # whether the current node came from the stack

    cdef int list_edges(self, int32_t row) except -1 nogil
    cdef int begin(self) except -1 nogil
    cdef int relax(self) except -1 nogil

    cdef int take_next(self) except -1 nogil
    cdef int add_child(self) except -1 nogil
    cdef void end(self, bint pruned) noexcept nogil
    cdef int compact(self) except -1 nogil
