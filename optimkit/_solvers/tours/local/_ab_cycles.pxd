cimport cython
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from optimkit._core._random cimport Random
from optimkit._solvers.tours.local._population cimport Member

# Its first edge is A's, and they alternate.
cdef struct Cycle:
    int32_t* nodes
    int32_t count

cdef struct Junction:
    int32_t[2][2] unused    # [parent]: its edges here that the other parent lacks, padded with -1
    int32_t[2] visit        # [parity]: where the node stands in the walk, or -1


@cython.final
cdef class ABCycles:
    cdef vector[int32_t] nodes      # of all the cycles
    cdef vector[int32_t] starts     # of each cycle in `nodes`, and the end of the last
    cdef vector[Junction] junctions
    cdef vector[int32_t] differing  # the positions in A from which an edge leads that B lacks
    cdef vector[int32_t] walk
    cdef vector[int32_t] owners     # the last cycle to hold the edge that leaves a node in B

    cdef int64_t find(self, Member a, Member b, Random* random) except -1 nogil
    cdef int trace(self, int32_t start, Random* random) except -1 nogil
    cdef void record_owners(self, Member b) noexcept nogil

    cdef inline Cycle cycle(self, int32_t i) noexcept nogil:
        return Cycle(&self.nodes[self.starts[i]], self.starts[i + 1] - self.starts[i])

    cdef inline int32_t count(self) noexcept nogil:
        return self.starts.size() - 1
