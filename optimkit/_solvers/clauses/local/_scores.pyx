"""An assignment with the score of every flip, kept at the cost of a variable's occurrences."""

import numpy as np

from optimkit._core._indexed_set cimport add_item, remove_item, reset_set
from optimkit._core._prefetch cimport fetch_ahead
from optimkit._core._types cimport int32_t, int64_t
from optimkit._forms.clauses._table cimport (ClauseTable, int32_data, int64_data, length_of,
                                             weight_of)

from optimkit._problems.numbers import chunks
from optimkit._problems.rows import row_chunks

cdef enum:
    CACHED_LITERALS = 50_000    # beyond this, a flip mostly waits for memory

VARIABLE = np.dtype(
    [("makes", "i8"), ("breaks", "i8"), ("flipped_at", "i8"), ("value", "i4")], align=True
)


cdef class Scores:
    """`weights` replaces the table's in the scores. It is shared, and `reweigh` changes it."""

    def __init__(self, ClauseTable table, Upkeep upkeep, weights=None):
        self.owner, self.table, self.upkeep = table, table.view, upkeep
        self.distant = len(table.literals) > CACHED_LITERALS
        self.width = table.longest if table.longest * table.m == len(table.literals) else 0
        self.arrays = arrays = {
            "variables": np.zeros(table.n + 1, VARIABLE),
            "clauses": np.empty(2 * table.m, np.int32),
            "crossing": np.empty(table.m + 1, np.int32),
            "journal": np.empty(len(table.literals) + 2, np.int32),
            "weights": weights,
        }
        self.variables = <Variable*>int64_data(arrays["variables"].view(np.int64))
        self.clauses = <Clause*>int32_data(arrays["clauses"])
        self.crossing, self.journal = int32_data(arrays["crossing"]), int32_data(arrays["journal"])
        reset_set(&self.violated[0], self.table.n_hard)
        reset_set(&self.violated[1], self.table.m if self.table.m > self.table.n_hard else 0)
        self.weights, self.weight_mask = <int64_t*>self.table.weights, self.table.weight_mask
        if weights is not None:
            self.weights, self.weight_mask = int64_data(weights), -1
        self.plain = self.width == 3 and self.weight_mask == 0 and upkeep != JOURNAL

    def load(self, bits):
        """Start again from an assignment."""
        variables = self.state
        for part in chunks(len(bits)):
            variables[part].view(np.int64).fill(0)
            variables["value"][part] = bits[part]
            yield
        self.cost = self.violated[0].size = self.violated[1].size = 0
        cdef int32_t first, last
        for part, _, _ in row_chunks(self.owner.starts, self.owner.literals):
            first, last = part.start, part.stop
            with nogil:
                self.count(first, last)
            yield

    @property
    def state(self):
        """Each variable's makes, breaks, flipped_at and value, as a view."""
        return self.arrays["variables"][:self.table.n]

    cdef void count(self, int32_t first, int32_t last) noexcept nogil:
        cdef int32_t c, i, v, holds
        cdef Clause clause
        for c in range(first, last):
            clause.true_count = clause.critical = 0
            for i in range(self.table.starts[c], self.table.starts[c + 1]):
                v = self.table.literals[i] >> 1
                holds = self.variables[v].value ^ (self.table.literals[i] & 1)
                clause.true_count += holds
                clause.critical ^= v & -holds
            self.clauses[c] = clause
            if clause.true_count == 1:
                self.variables[clause.critical].breaks += self.weights[c & self.weight_mask]
            elif clause.true_count == 0:
                self.journal_size = 0
                cross(self, c, 1, False)

    cdef void flip(self, int32_t v) noexcept nogil:
        cdef int32_t rising = 2 * v + self.variables[v].value
        self.variables[v].value ^= 1
        self.journal_size = 0
        if self.distant:
            fetch_clauses(self, v)
        if self.plain:
            shift(self, rising, 1, True)
            shift(self, rising ^ 1, -1, True)
        else:
            shift(self, rising, 1, False)
            shift(self, rising ^ 1, -1, False)

    cdef void reweigh(self, int32_t c, int64_t change) noexcept nogil:
        self.weights[c] += change
        self.journal_size = 0
        if self.clauses[c].true_count == 0:
            add_makes(self, c, change, False)
        elif self.clauses[c].true_count == 1:
            self.variables[self.clauses[c].critical].breaks += change
            self.journal[0], self.journal_size = self.clauses[c].critical, 1


cdef inline void fetch_clauses(Scores scores, int32_t v) noexcept nogil:
    """Ask for the memory that flipping v will need, so that the waits overlap."""
    cdef int32_t i, c
    for i in range(scores.table.firsts[2 * v], scores.table.firsts[2 * v + 2]):
        c = scores.table.occurrences[i]
        fetch_ahead(scores.clauses + c)
        fetch_ahead(scores.table.literals + c * scores.width)


cdef inline void shift(Scores scores, int32_t literal, int32_t change, bint plain) noexcept nogil:
    """Add `change` to the true counts of a literal's clauses.

    What happens to a clause is as good as random, so the first loop has no branch on it: a change
    of breaks that is not due goes to the spare variable.
    """
    cdef Variable* variables = scores.variables
    cdef Clause* clauses = scores.clauses
    cdef const int64_t* weights = scores.weights
    cdef const int32_t* occurrences = scores.table.occurrences
    cdef int32_t* crossing = scores.crossing
    cdef int32_t* journal = scores.journal
    cdef int32_t v = literal >> 1, mask = scores.weight_mask, noted = scores.journal_size
    cdef Py_ssize_t i, c, other, spare = scores.table.n, crossed = 0
    cdef int32_t others
    cdef int64_t weight = weights[0] if plain else 0
    cdef bint noting = not plain and scores.upkeep == JOURNAL
    cdef Clause clause
    for i in range(scores.table.firsts[literal], scores.table.firsts[literal + 1]):
        c = occurrences[i]
        clause = clauses[c]
        clauses[c].true_count, clauses[c].critical = clause.true_count + change, clause.critical ^ v
        others = clause.true_count - (change < 0)   # the true literals besides this one
        other = clause.critical ^ (v if change < 0 else 0)
        variables[other if others == 1 else spare].breaks -= change * (
            weight if plain else weights[c & mask])
        crossing[crossed] = c
        crossed += others == 0
        if noting:
            journal[noted] = other
            noted += others == 1
    scores.journal_size = noted
    for i in range(crossed):
        variables[v].breaks += change * (weight if plain else weights[crossing[i] & mask])
        cross(scores, crossing[i], -change, plain)


cdef inline void cross(Scores scores, int32_t c, int32_t sign, bint plain) noexcept nogil:
    """Record that a clause became violated (`sign` 1) or satisfied (-1)."""
    # Clauses of equal weight are all hard or all soft, so the choice of set need not wait for c.
    cdef bint soft = (scores.table.n_hard == 0) if plain else c >= scores.table.n_hard
    if sign > 0:
        add_item(&scores.violated[soft], c)
    else:
        remove_item(&scores.violated[soft], c)
    scores.cost += sign * weight_of(&scores.table, 0 if plain else c)
    if scores.upkeep != BREAKS:
        add_makes(scores, c, sign * scores.weights[0 if plain else c & scores.weight_mask], plain)


cdef inline void add_makes(Scores scores, int32_t c, int64_t change, bint plain) noexcept nogil:
    cdef Py_ssize_t width = 3 if plain else scores.width, start = c * width, i, v
    if width == 0:
        start, width = scores.table.starts[c], length_of(&scores.table, c)
    cdef const int32_t* literals = scores.table.literals + start
    for i in range(width):
        v = literals[i] >> 1
        if scores.distant and change > 0:   # v may be flipped soon.
            fetch_ahead(scores.table.starts + c)
            fetch_ahead(scores.table.occurrences + scores.table.firsts[2 * v + 1])
        scores.variables[v].makes += change
        if not plain and scores.upkeep == JOURNAL:
            scores.journal[scores.journal_size] = v
            scores.journal_size += 1
