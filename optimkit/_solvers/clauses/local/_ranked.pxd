from optimkit._core._types cimport int32_t, int64_t
from optimkit._solvers.clauses.local._walk cimport Walk

cdef struct Match:
    int64_t key     # the highest below this node
    int64_t count   # how many variables have it

cdef extern from *:
    const int64_t UNRANKED "INT64_MIN"


cdef class RankedWalk(Walk):
    cdef Match* tree        # a tournament: node i is above 2i and 2i + 1, and the top is node 1
    cdef int64_t leaves     # variable v is node leaves + v
    cdef int64_t most_ties  # counts stop here, which at 1 spares most updates
    cdef object tree_array

    cdef void rank(self, int32_t v, int64_t key) noexcept nogil
    cdef int32_t leader(self, int64_t tie) noexcept nogil
    cdef int32_t random_leader(self) noexcept nogil
