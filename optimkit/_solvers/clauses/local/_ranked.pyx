"""Walks that flip the best of all the variables, found in logarithmic time."""

import numpy as np

from optimkit._core._random cimport random_below
from optimkit._core._types cimport int32_t, int64_t, uint8_t
from optimkit._forms.clauses._table cimport ClauseTable, int64_data, length_of
from optimkit._solvers.clauses.local._scores cimport JOURNAL, SCORES, Scores, Upkeep
from optimkit._solvers.clauses.local._walk cimport Walk


cdef class RankedWalk(Walk):
    """A walk that keeps a key for each variable, and knows which have the highest."""

    def __init__(self, ClauseTable table, seed, Upkeep upkeep, bint random_ties):
        super().__init__(Scores(table, upkeep), seed)
        self.most_ties = table.n if random_ties else 1
        self.leaves = 1 << table.n.bit_length()
        self.tree_array = np.zeros(4 * self.leaves, np.int64)
        self.tree_array[::2] = UNRANKED
        self.tree = <Match*>int64_data(self.tree_array)

    cdef void rank(self, int32_t v, int64_t key) noexcept nogil:
        cdef Match* tree = self.tree
        cdef int64_t node = self.leaves + v, count = key != UNRANKED
        cdef Match rival
        while node and (tree[node].key != key or tree[node].count != count):
            tree[node].key, tree[node].count = key, count
            rival = tree[node ^ 1]
            count = count * (key >= rival.key) + rival.count * (rival.key >= key)
            key, count = max(key, rival.key), min(count, self.most_ties)
            node >>= 1

    cdef int32_t leader(self, int64_t tie) noexcept nogil:
        """Of the variables with the highest key, in order, the one at index `tie`."""
        cdef int64_t node = 1, on_left
        while node < self.leaves:
            node *= 2
            on_left = self.tree[node].count * (self.tree[node].key == self.tree[1].key)
            node += tie >= on_left
            tie -= on_left * (tie >= on_left)
        return node - self.leaves

    cdef int32_t random_leader(self) noexcept nogil:
        return self.leader(random_below(&self.random, self.tree[1].count))


cdef class GsatWalk(RankedWalk):
    cdef double p

    def __init__(self, ClauseTable table, seed, double p):
        super().__init__(table, seed, JOURNAL, True)
        self.p = p

    cdef void rescore(self, int32_t v) noexcept nogil:
        self.rank(v, self.scores.score(v))

    cdef int32_t pick(self) noexcept nogil:
        return Walk.pick(self) if self.chance(self.p) else self.random_leader()


cdef class CclsWalk(RankedWalk):
    cdef double p
    cdef uint8_t[::1] stale     # whether no neighbour has been flipped since the variable was

    def __init__(self, ClauseTable table, seed, double p):
        super().__init__(table, seed, SCORES, True)
        self.p = p

    def restart(self, bits):
        self.stale = np.zeros(self.table.n, np.uint8)
        return super().restart(bits)

    cdef void rescore(self, int32_t v) noexcept nogil:
        cdef bint eligible = self.scores.variables[v].makes > 0 and not self.stale[v]
        self.rank(v, self.scores.score(v) if eligible else UNRANKED)

    cdef int32_t pick(self) noexcept nogil:
        if self.tree[1].key == UNRANKED or self.chance(self.p):
            return Walk.pick(self)
        return self.random_leader()

    cdef void move(self, int32_t v) noexcept nogil:
        cdef int32_t i, j, c, neighbour
        Walk.move(self, v)
        for i in range(self.table.firsts[2 * v], self.table.firsts[2 * v + 2]):
            c = self.table.occurrences[i]
            for j in range(self.table.starts[c], self.table.starts[c + 1]):
                neighbour = self.table.literals[j] >> 1
                self.stale[neighbour] = neighbour == v
                CclsWalk.rescore(self, neighbour)
            self.work_left -= 8 * length_of(self.table, c)
