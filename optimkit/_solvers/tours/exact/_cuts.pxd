# A cut is a list of node sets whose borders every tour crosses at least so often in all:
# - one set, neither empty nor everything, is crossed twice;
# - a comb, which is a handle and then an odd number k of disjoint teeth that each have nodes in
#   and out of the handle, is crossed 3k + 1 times.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from optimkit._solvers.tours.exact._support cimport NodeSet, Support

ctypedef vector[NodeSet] Cut


cdef inline int64_t least_crossings(const Cut& cut) noexcept nogil:
    return 2 if cut.size() == 1 else 3 * cut.size() - 2


@cython.final
cdef class CutPool:
    cdef int32_t size                           # of the graph
    cdef vector[Cut] cuts                       # all that have been in the linear program
    cdef vector[vector[char]] by_border         # how each set of each cut is written: see `rows`
    cdef unordered_map[uint64_t, int32_t] known  # the index of a cut, by its fingerprint
    cdef vector[uint64_t] keys                  # of the nodes, for fingerprints
    cdef vector[Cut] proposed                   # violated cuts, since the last `take`
    cdef vector[double] merits                  # of those
    cdef unordered_map[uint64_t, int32_t] seen  # their fingerprints

    cdef double slack(self, const Cut& cut, Support support) noexcept nogil
    cdef int propose(self, const Cut& cut, Support support) except -1 nogil
    cdef uint64_t fingerprint(self, const Cut& cut) noexcept nogil
    cdef int32_t store(self, const Cut& cut) except -1
