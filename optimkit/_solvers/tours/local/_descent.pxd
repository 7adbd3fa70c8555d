from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

from optimkit._solvers.tours.local._tour cimport Tour
from optimkit._solvers.tours.local._tour_kernel cimport TourKernel

# The arguments of a call of Tour.exchange.
cdef struct Exchange:
    int32_t a, b, c, d

# How a link of a chain rearranges the tour, which runs from t1 to t2.
cdef enum Shape:
    NO_MOVE
    TWO_OPT         # t4 comes before t3, and the move ends there
    TWO_OPT_TWICE   # t4 comes before t3
    TURN_BOTH       # t4 follows t3 and t6 comes before t5: both paths turn round in place
    SWAP            # t4 follows t3 and t6 follows t5: the two paths change places

# Replaces the edges t1-t2, t3-t4 and t5-t6 by t2-t3, t4-t5 and t6-t1.
cdef struct Move:
    Shape shape
    int32_t t3, t4, t5, t6
    int64_t open_gain   # of the whole chain, before paying for the edge back to t1
    int64_t gain        # of the whole chain if that is positive, else 0

cdef struct Candidate:
    int64_t weight
    int32_t node


cdef class Descent(TourKernel):
    cdef Tour tour
    cdef int64_t length                 # of `tour`
    cdef int32_t depth                  # the most moves in a chain
    cdef int32_t width                  # the most candidates tried at a node
    cdef vector[Candidate] choices      # `width` + 1 a node, by rising weight, then a sentinel
    cdef vector[int32_t] queue          # a ring of the nodes from which to start a chain
    cdef vector[uint8_t] queued
    cdef int32_t head, waiting          # where the ring starts, and how many it holds
    cdef vector[Exchange] journal       # what can still be undone
    cdef vector[int64_t] touched        # the last chain that changed each node's edges
    cdef int64_t chains
    cdef int64_t unsaved_work           # ticks since the last chance to keep the best tour
    cdef bint thorough                  # whether to go on until no node at all gives a gain
    cdef int64_t swept_length           # `length` when all the nodes were last queued

    cdef bint list_choices(self) except -1 nogil
    cdef void load(self, const int32_t* order) noexcept nogil
    cdef void enqueue(self, int32_t node) noexcept nogil
    cdef void enqueue_all(self) noexcept nogil
    cdef bint improve_next(self) except -1 nogil
    cdef bint chain(self, int32_t t1, int32_t t2, int64_t gain) except -1 nogil
    cdef Move best_move(self, int32_t t1, int32_t t2, int64_t gain) noexcept nogil
    cdef int make(self, int32_t t1, int32_t t2, Move move) except -1 nogil
    cdef int exchange(self, int32_t a, int32_t b, int32_t c, int32_t d) except -1 nogil
    cdef void undo_to(self, size_t mark) noexcept nogil
    cdef void spend(self, int64_t ticks) noexcept nogil
    cdef void keep_best(self, bint now) noexcept nogil
