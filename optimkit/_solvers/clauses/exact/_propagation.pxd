# A clause is named by its offset in `arena`, where a header is followed by its literals. The first
# two are watched: once propagation is complete, if one of them is false the clause is satisfied.

from libcpp.vector cimport vector

from optimkit._core._kernel cimport Kernel
from optimkit._core._types cimport int8_t, int32_t, int64_t

cdef enum:
    NO_CLAUSE = -1
    # The header.
    SIZE = 0
    GLUE = 1        # the decision levels among its literals when learned; 0 if it was given
    USED_AT = 2     # the last conflict that it had a part in; DISCARDED once it is to go
    HEADER = 3
    DISCARDED = -1

cdef struct Watch:
    int32_t blocker     # another literal of the clause: if it is true, there is nothing to do
    int32_t clause      # complemented if the clause is binary, when `blocker` is all the rest

cdef struct WatchList:
    Watch* data         # in one of the blocks
    int32_t size, capacity

cdef struct Assignment:
    int32_t level
    int32_t reason      # the clause that forced it, or NO_CLAUSE; meaningless at level 0


cdef class Propagator(Kernel):
    cdef readonly int32_t n
    cdef readonly bint contradictory    # the clauses have no solution, whatever is assumed
    cdef readonly int64_t propagations
    cdef vector[int32_t] arena
    cdef vector[WatchList] watches      # by literal: the clauses to visit when it becomes false
    cdef vector[vector[Watch]] blocks   # they own the lists: freeing millions singly takes long
    cdef vector[int8_t] values          # by literal: 1 if true, -1 if false, else 0
    cdef vector[Assignment] assignments
    cdef vector[int32_t] trail          # the first `assigned` are the true literals, in order
    cdef int32_t assigned, propagated
    cdef vector[int32_t] level_starts   # where on the trail each decision level begins

    cdef int grow(self, int32_t n) except -1 nogil
    cdef int32_t store(self, const int32_t* literals, int32_t size, int32_t glue) except -1 nogil
    cdef int watch(self, int32_t clause) except -1 nogil
    cdef int widen(self, WatchList* watches) except -1 nogil
    cdef int add_given(self, vector[int32_t]& literals) except -1 nogil
    cdef int32_t propagate(self) except -2 nogil
    cdef int collect(self, int32_t first) except -1 nogil

    cdef inline int32_t level(self) noexcept nogil:
        return self.level_starts.size()

    cdef inline int add_watch(self, int32_t literal, Watch watch) except -1 nogil:
        cdef WatchList* watches = &self.watches[literal]
        if watches.size == watches.capacity:
            self.widen(watches)
        watches.data[watches.size] = watch
        watches.size += 1
        return 0

    cdef inline void assign(self, int32_t literal, int32_t reason) noexcept nogil:
        self.assignments[literal >> 1] = Assignment(self.level_starts.size(), reason)
        self.trail[self.assigned] = literal
        self.assigned += 1
        self.values[literal], self.values[literal ^ 1] = 1, -1
