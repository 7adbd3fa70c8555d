"""Clauses and their occurrence lists, in the flat arrays that all workers share."""

import numpy as np

from optimkit._core._types cimport int32_t, int64_t, uint8_t

from optimkit._problems.rows import row_chunks

#: Literals are doubled and offsets are 32 bits wide.
MOST_ENTRIES = 2**30 - 1


cdef class ClauseTable:
    """Built by `fill` and then `weigh`; after that nothing changes it."""

    def fill(self, n, hard, soft, weights):
        """Lay out the clauses, but for empty ones, tautologies and those of no weight."""
        size, count = len(hard.literals) + len(soft.literals), len(hard) + len(soft)
        if max(n, size) > MOST_ENTRIES:
            raise ValueError(f"clause solvers take at most {MOST_ENTRIES} variables and literals")
        self.view.n = n
        self.starts, self.origins = np.zeros(count + 1, np.int32), np.empty(count, np.int32)
        self.literals, self.firsts = np.empty(size, np.int32), np.zeros(2 * n + 1, np.int32)
        seen = np.zeros(2 * n, np.int32)
        for is_hard, clauses in (True, hard), (False, soft):
            for part, lengths, literals in row_chunks(clauses.starts, clauses.literals):
                wanted = np.ones(len(lengths), bool) if is_hard else weights[part] > 0
                self.append(lengths, literals, wanted.view(np.uint8), part.start, seen)
                yield
            if is_hard:
                self.view.n_hard = self.view.m
        self.starts, self.origins = self.starts[:self.view.m + 1], self.origins[:self.view.m]
        self.literals = self.literals[:self.starts[self.view.m]]
        self.used = np.flatnonzero(self.firsts[:2 * n:2] | self.firsts[1::2]).astype(np.int32)
        yield
        np.cumsum(self.firsts, out=self.firsts)
        self.occurrences = np.empty(len(self.literals), np.int32)
        self.view.starts, self.view.literals = int32_data(self.starts), int32_data(self.literals)
        self.view.firsts = int32_data(self.firsts)
        self.view.occurrences = int32_data(self.occurrences)
        for part, _, _ in reversed(list(row_chunks(self.starts, self.literals))):
            yield
            self.index(part.start, part.stop)

    cdef void append(self, const int64_t[::1] lengths, const int32_t[::1] given,
                     const uint8_t[::1] wanted, int32_t origin, int32_t[::1] seen):
        """Add clauses of DIMACS literals, and count their literals in `firsts`."""
        cdef int32_t* starts = int32_data(self.starts)
        cdef int32_t* literals = int32_data(self.literals)
        cdef int32_t* counts = int32_data(self.firsts)
        cdef int32_t* origins = int32_data(self.origins)
        cdef int32_t row, i, literal, start, end, read = 0
        cdef bint keep
        for row in range(lengths.shape[0]):
            start = end = starts[self.view.m]
            keep = wanted[row] and lengths[row] > 0
            for i in range(read, read + lengths[row]):
                literal = 2 * abs(given[i]) - 2 + (given[i] < 0)
                keep &= not seen[literal ^ 1]
                literals[end] = literal
                end += not seen[literal]
                seen[literal] = True
            read += lengths[row]
            for i in range(start, end):
                seen[literals[i]] = False
                counts[literals[i]] += keep
            if keep:
                origins[self.view.m] = origin + row
                self.view.m += 1
                starts[self.view.m] = end
                self.longest = max(self.longest, end - start)

    cdef void index(self, int32_t first, int32_t last):
        """Fill the occurrence lists from their ends, which moves `firsts` to their starts."""
        cdef int32_t* firsts = int32_data(self.firsts)
        cdef int32_t* occurrences = int32_data(self.occurrences)
        cdef int32_t c, i
        with nogil:
            for c in range(last - 1, first - 1, -1):
                for i in range(self.view.starts[c], self.view.starts[c + 1]):
                    firsts[self.view.literals[i]] -= 1
                    occurrences[firsts[self.view.literals[i]]] = c

    def weigh(self, soft):
        """Give the soft clauses that were kept their whole weights."""
        self.view.hard_weight = soft.sum() + 1
        weights = np.concatenate((np.full(self.view.n_hard, self.view.hard_weight), soft))
        uniform = len(weights) and weights.min() == weights.max()
        self.weights = np.broadcast_to(weights[0], len(weights)) if uniform else weights
        self.view.weights = int64_data(self.weights[:1])
        self.view.weight_mask = 0 if uniform else -1

    def violated(self, const uint8_t[::1] bits):
        """Which clauses an assignment violates."""
        cdef const Table* table = &self.view
        result = np.empty(table.m, bool)
        cdef uint8_t[::1] flags = result.view(np.uint8)
        cdef int32_t c, i
        cdef uint8_t holds
        with nogil:
            for c in range(table.m):
                holds = 0
                for i in range(table.starts[c], table.starts[c + 1]):
                    holds |= bits[table.literals[i] >> 1] ^ (table.literals[i] & 1)
                flags[c] = not holds
        return result

    @property
    def n(self):
        return self.view.n

    @property
    def m(self):
        return self.view.m

    @property
    def n_hard(self):
        return self.view.n_hard

    @property
    def hard_weight(self):
        return self.view.hard_weight
