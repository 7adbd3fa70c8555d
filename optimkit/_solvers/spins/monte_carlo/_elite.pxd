from libcpp.vector cimport vector

from optimkit._core._types cimport int32_t, int64_t, uint8_t, uint64_t, wide_t
from optimkit._forms.energy._fields cimport FieldModel, Fields

from ._replicas cimport Block, Replicas


cdef class Elite:
    cdef FieldModel model
    cdef Fields* fields
    cdef wide_t energy              # the lowest of any feasible state seen
    cdef vector[uint8_t] record     # the first state to have it, which is the one reported,
    cdef vector[uint8_t] bits       # and the latest, which merges start from
    cdef readonly bint found        # whether there is one yet
    cdef bint improved              # since the kernel last looked
    cdef wide_t goal                # the kernel pauses at an improvement to this or less,
    cdef public bint always_pause   # or at every one
    cdef readonly int64_t merges, merge_gains

    # A merge under way. `child` starts as `bits` and takes over each cluster of `donor` that is
    # no worse; a symmetric model gets a second pass, with the donor's mirror image.
    cdef vector[uint8_t] child, donor
    cdef wide_t child_energy
    cdef int passes_left
    cdef int32_t cursor             # no cluster is left that starts before this variable
    cdef vector[uint8_t] pending    # the variables that differ and are in no cluster yet
    cdef vector[int32_t] cluster    # the first `cluster_size` are the cluster being grown,
    cdef int32_t cluster_size
    cdef int32_t flipped            # of which this many are flipped in `child` so far,
    cdef wide_t cluster_change      # at this change in energy
    cdef vector[uint8_t] term_seen  # the long terms whose variables have been looked at

    cdef inline bint is_beaten_by(self, wide_t energy) noexcept nogil:
        return not self.found or energy < self.energy

    cdef inline bint wants_pause(self) noexcept nogil:
        return self.always_pause or self.energy <= self.goal

    cdef void take(self, const uint8_t* bits, wide_t energy) noexcept nogil
    cdef uint64_t lanes_ahead(self, Block* block, uint64_t lanes) noexcept nogil
    cdef void harvest(self, Replicas replicas, Block* block, uint64_t lanes) noexcept nogil
    cdef void begin_merge(self) noexcept nogil
    cdef int64_t continue_merge(self, int64_t work) noexcept nogil
    cdef void begin_pass(self) noexcept nogil
    cdef void end_pass(self) noexcept nogil
    cdef void flip_next(self) noexcept nogil
    cdef void end_cluster(self) noexcept nogil
