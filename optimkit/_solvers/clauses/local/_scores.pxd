# Between calls, every field here agrees with a recount from the variables' values.

from optimkit._core._indexed_set cimport IndexedSet
from optimkit._core._types cimport int32_t, int64_t, uint8_t
from optimkit._forms.clauses._table cimport ClauseTable, Table

cpdef enum Upkeep:
    BREAKS      # only `breaks` is kept
    SCORES      # `makes` too
    JOURNAL     # and each change notes the variables whose scores it touched

cdef struct Variable:
    int64_t makes       # the weight of the violated clauses that a flip would satisfy
    int64_t breaks      # the weight of the clauses that a flip would violate
    int64_t flipped_at  # the step of its last flip in this try, or 0
    int32_t value

cdef struct Clause:
    int32_t true_count
    int32_t critical    # the XOR of the true literals' variables: the only one, if there is one


cdef class Scores:
    cdef ClauseTable owner
    cdef Table table
    cdef Upkeep upkeep
    cdef bint distant               # whether the formula is too large for the processor's cache
    cdef int32_t width              # the length of every clause, or 0 if they differ
    # Whether that is 3, with equal weights and no journal. Passed as a constant, it gives this
    # usual case a flip with far fewer instructions.
    cdef bint plain
    cdef Variable* variables        # and a spare one at the end, whose scores mean nothing
    cdef Clause* clauses
    cdef int64_t* weights           # what scores count: the table's, or a search's own
    cdef int32_t weight_mask
    cdef readonly int64_t cost      # always in the table's weights
    cdef IndexedSet violated[2]     # the hard clauses, and the soft ones
    cdef int32_t* journal           # the variables touched by the last change, perhaps repeated
    cdef int32_t journal_size
    cdef int32_t* crossing          # scratch: the clauses that a flip makes or breaks
    cdef dict arrays                # the owners of the pointers

    cdef void count(self, int32_t first, int32_t last) noexcept nogil
    cdef void flip(self, int32_t v) noexcept nogil
    cdef void reweigh(self, int32_t c, int64_t change) noexcept nogil

    cdef inline int64_t score(self, int32_t v) noexcept nogil:
        """By how much flipping v would lower the weight violated."""
        return self.variables[v].makes - self.variables[v].breaks

    cdef inline IndexedSet* urgent(self) noexcept nogil:
        """The violated hard clauses, or if there are none, the soft ones."""
        return &self.violated[self.violated[0].size == 0]

    cdef inline void copy_values(self, uint8_t* bits) noexcept nogil:
        cdef int32_t v
        for v in range(self.table.n):
            bits[v] = self.variables[v].value
