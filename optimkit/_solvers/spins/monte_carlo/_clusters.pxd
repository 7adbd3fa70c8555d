from libcpp.vector cimport vector

from optimkit._core._types cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from optimkit._forms.energy._fields cimport Fields

from ._replicas cimport Block, Replicas

cdef enum:
    SLOTS = 32          # pairs of replicas in a block: lanes s and s + SLOTS

cdef struct Site:       # a variable, with a bit for each slot
    uint32_t open       # where the pair differs, and the cluster has not arrived
    uint32_t fresh      # where it has arrived but not spread on; not 0 just if the site is queued


cdef class ClusterMoves:
    cdef Replicas replicas
    cdef Fields* fields
    cdef Block* block               # being moved; NULL between moves
    cdef uint32_t slots
    cdef vector[Site] sites
    cdef vector[int32_t] queue      # a ring, from `head` up to `tail`
    cdef uint32_t head, tail, ring_mask
    cdef int32_t cursor             # the clusters are flipped in the variables before this
    cdef readonly int64_t moves     # clusters flipped,
    cdef readonly int64_t flipped   # and the variables in them

    cdef int64_t begin(self, Block* block, uint32_t slots) noexcept nogil
    cdef int64_t proceed(self, int64_t work) noexcept nogil
    cdef int64_t grow(self, int64_t work) noexcept nogil
    cdef int64_t flip_run(self) noexcept nogil
