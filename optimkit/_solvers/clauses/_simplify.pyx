"""The loops of simplification: fixing variables, and finding repeated clauses."""

import numpy as np

from optimkit._core._kernel cimport Kernel
from optimkit._core._random cimport _split_mix
from optimkit._core._types cimport int32_t, int64_t, uint8_t, uint64_t
from optimkit._forms.clauses._table cimport ClauseTable, Table, length_of, weight_of

cpdef enum:
    # What became of a clause that is not kept.
    SATISFIED = -1
    VIOLATED = -2


cdef class Fixing(Kernel):
    """Makes literals true while that keeps an optimum.

    A literal is fixed if it is a hard unit, or if its unit clauses weigh as much as all the clauses
    with its negation. A pure literal is the case in which those weigh nothing.
    """

    cdef ClauseTable owner
    cdef const Table* table
    cdef bint weighing                  # whether the weights are exact, and so may be compared
    cdef readonly uint8_t[::1] truth    # by literal: whether it is fixed to true
    cdef readonly int32_t[::1] left     # by clause: its literals not yet false, or SATISFIED
    cdef int32_t[::1] last              # by clause: the XOR of those literals
    cdef int64_t[::1] load, unit_load   # by literal: the weight of its open clauses, and its units
    cdef int32_t[::1] queue             # the fixed literals
    cdef int32_t head, tail             # those from head to tail are not yet applied
    cdef int32_t counted, examined      # the clauses and then the literals gone through at first

    def __init__(self, ClauseTable table, bint weighing):
        self.owner, self.table, self.weighing = table, &table.view, weighing
        self.truth, self.queue = np.zeros(2 * table.n, np.uint8), np.empty(table.n, np.int32)
        self.left, self.last = np.zeros((2, table.m), np.int32)
        self.load, self.unit_load = np.zeros((2, 2 * table.n), np.int64)

    cdef int run(self) except -1 nogil:
        while self.may_continue():
            self.work_left -= 10
            if self.counted < self.table.m:
                self.count(self.counted)
                self.counted += 1
            elif self.head < self.tail:
                self.apply(self.queue[self.head])
                self.head += 1
            elif self.examined < 2 * self.table.n:
                self.examine(self.examined ^ 1)
                self.examined += 1
            else:
                self.done = True
        return 0

    cdef void count(self, int32_t c) noexcept nogil:
        cdef int32_t i
        self.left[c] = length_of(self.table, c)
        for i in range(self.table.starts[c], self.table.starts[c + 1]):
            self.load[self.table.literals[i]] += weight_of(self.table, c)
            self.last[c] ^= self.table.literals[i]
        if self.left[c] == 1:
            self.unit_load[self.last[c]] += weight_of(self.table, c)
        self.work_left -= 3 * self.left[c]

    cdef void examine(self, int32_t literal) noexcept nogil:
        if self.truth[literal] or self.truth[literal ^ 1]:
            return
        cdef int64_t gain = self.unit_load[literal], loss = self.load[literal ^ 1]
        if gain >= self.table.hard_weight or loss <= (gain if self.weighing else 0):
            self.truth[literal] = True
            self.queue[self.tail] = literal
            self.tail += 1

    cdef void apply(self, int32_t literal) noexcept nogil:
        cdef const Table* table = self.table
        cdef int32_t i, j, c
        for i in range(table.firsts[literal], table.firsts[literal + 1]):
            c = table.occurrences[i]
            if self.left[c] != SATISFIED:
                self.left[c] = SATISFIED
                for j in range(table.starts[c], table.starts[c + 1]):
                    self.load[table.literals[j]] -= weight_of(table, c)
                    self.examine(table.literals[j] ^ 1)
                self.work_left -= 10 * length_of(table, c)
        for i in range(table.firsts[literal ^ 1], table.firsts[(literal ^ 1) + 1]):
            c = table.occurrences[i]
            if self.left[c] != SATISFIED:
                self.left[c] -= 1
                self.last[c] ^= literal ^ 1
                if self.left[c] == 1:
                    self.unit_load[self.last[c]] += weight_of(table, c)
                    self.examine(self.last[c])
            self.work_left -= 10


cdef class Merging(Kernel):
    """Copies the clauses that `Fixing` left open, without their false literals, once each."""

    cdef Fixing fixing
    cdef bint merge_soft                # whether repeated soft clauses may become one
    cdef readonly int32_t[::1] fate     # by old clause: its new index, SATISFIED or VIOLATED
    cdef readonly int32_t[::1] starts, literals     # the new clauses
    cdef readonly int32_t count, hard_count
    cdef int32_t[::1] slots             # a hash table of new indices plus one
    cdef int32_t[::1] marks             # by literal: one more than the last old clause with it
    cdef int32_t cursor

    def __init__(self, Fixing fixing, bint merge_soft):
        table = fixing.owner
        self.fixing, self.merge_soft = fixing, merge_soft
        self.fate, self.starts = np.empty(table.m, np.int32), np.zeros(table.m + 1, np.int32)
        self.literals = np.empty(len(table.literals), np.int32)
        self.slots = np.zeros(2 << table.m.bit_length(), np.int32)
        self.marks = np.zeros(2 * table.n, np.int32)

    cdef int run(self) except -1 nogil:
        cdef const Table* table = self.fixing.table
        cdef int32_t c, left
        while self.may_continue() and self.cursor < table.m:
            c, left = self.cursor, self.fixing.left[self.cursor]
            self.fate[c] = SATISFIED if left < 0 else VIOLATED if left == 0 else self.place(c)
            if c < table.n_hard:
                self.hard_count = self.count
            self.cursor += 1
            self.work_left -= 30 + 5 * length_of(table, c)
        self.done = self.cursor == table.m
        return 0

    cdef int32_t place(self, int32_t c) noexcept nogil:
        """The new index of an open clause."""
        cdef const Table* table = self.fixing.table
        cdef int32_t i, literal, twin, end = self.starts[self.count]
        cdef uint64_t key, slot = 0, mask = self.slots.shape[0] - 1
        for i in range(table.starts[c], table.starts[c + 1]):
            literal = key = table.literals[i]
            if not self.fixing.truth[literal ^ 1]:
                self.literals[end], self.marks[literal] = literal, c + 1
                end += 1
                slot += _split_mix(&key)
        if c < table.n_hard or self.merge_soft:
            while self.slots[slot & mask]:
                twin = self.slots[slot & mask] - 1
                if self.repeats(c, twin):
                    return twin if twin >= self.hard_count else SATISFIED
                slot += 1
            self.slots[slot & mask] = self.count + 1
        self.count += 1
        self.starts[self.count] = end
        return self.count - 1

    cdef bint repeats(self, int32_t c, int32_t twin) noexcept nogil:
        cdef int32_t i
        for i in range(self.starts[twin], self.starts[twin + 1]):
            if self.marks[self.literals[i]] != c + 1:
                return False
        return self.starts[twin + 1] - self.starts[twin] == self.fixing.left[c]
