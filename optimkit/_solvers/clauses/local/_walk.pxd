from optimkit._core._indexed_set cimport IndexedSet
from optimkit._core._kernel cimport Kernel
from optimkit._core._random cimport Random, random_below, random_unit
from optimkit._core._types cimport int32_t, int64_t, uint8_t
from optimkit._forms.clauses._table cimport Table, length_of
from optimkit._solvers.clauses.local._scores cimport Scores


cdef class Walk(Kernel):
    cdef readonly Scores scores
    cdef const Table* table
    cdef Random random
    cdef public int64_t goal            # pause on a new best of at most this cost
    cdef readonly int64_t best_cost     # over all tries, feasible or not
    cdef uint8_t[::1] best_bits
    cdef int64_t kept_at                # the step of `best_bits`, or -1 if of an earlier try
    cdef int32_t[::1] strayed           # the variables flipped since then, once each
    cdef int32_t strayed_count

    # Make one step, by `move` and `settle`. By default, flip the variable that `pick` gives.
    cdef void step(self) noexcept nogil
    cdef int32_t pick(self) noexcept nogil
    # Told of each variable at the start of a try and, with a journal, whenever its score changes.
    cdef void rescore(self, int32_t v) noexcept nogil

    cdef void move(self, int32_t v) noexcept nogil
    cdef void read_journal(self) noexcept nogil
    cdef void settle(self) noexcept nogil

    cdef inline bint chance(self, double probability) noexcept nogil:
        return random_unit(&self.random) < probability

    cdef inline int32_t random_clause(self) noexcept nogil:
        """A violated clause: a hard one if there is any."""
        cdef IndexedSet* violated = self.scores.urgent()
        return violated.items[random_below(&self.random, violated.size)]

    cdef inline int32_t random_variable(self, int32_t c) noexcept nogil:
        cdef int32_t place = random_below(&self.random, length_of(self.table, c))
        return self.table.literals[self.table.starts[c] + place] >> 1

    cdef inline bint outranks(self, int32_t v, int32_t other) noexcept nogil:
        """Whether v has the higher score or, on a tie, was flipped less recently."""
        cdef int64_t lead = self.scores.score(v) - self.scores.score(other)
        return lead + (self.scores.variables[v].flipped_at
                       < self.scores.variables[other].flipped_at) > 0
