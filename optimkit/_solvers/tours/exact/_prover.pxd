from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from optimkit._core._kernel cimport Kernel


cdef class Prover(Kernel):
    cdef public int64_t cutoff      # tours that cost more are of no interest
    cdef readonly int64_t made, pruned, most_stored     # nodes
    cdef vector[int32_t] found      # a tour within the cutoff that the driver has yet to take

    cdef int64_t least_open(self) noexcept nogil
