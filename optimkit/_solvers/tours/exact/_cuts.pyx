"""The cuts found so far, and their rows in a linear program."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.vector cimport vector

from optimkit._solvers.tours.exact._support cimport NodeSet, Support

import numpy as np

cdef double LEAST_VIOLATION = 1e-3


@cython.final
cdef class CutPool:
    """Separation proposes cuts here. Those that are taken get an index, and are kept."""

    def __init__(self, int32_t size):
        self.size = size
        self.keys = np.random.default_rng(0).bit_generator.random_raw(size).tolist()

    def __len__(self):
        return self.cuts.size()

    @property
    def waiting(self):
        """The number of cuts proposed since the last `take`."""
        return self.proposed.size()

    def take(self, Py_ssize_t most):
        """Return the indices of the best cuts proposed, and drop the others."""
        best = np.argsort(np.negative(self.merits), kind="stable")[:most]
        taken = np.array([self.store(self.proposed[i]) for i in best], np.int32)
        self.proposed.clear()
        self.merits.clear()
        self.seen.clear()
        return taken

    def rows(self, const int32_t[::1] cuts, const int32_t[:, ::1] ends, bint anew):
        """The cuts over these edges as A x <= b: the values, columns and row starts of A, and b.

        As each node has two edges, a set S is crossed 2 |S| - 2 (edges inside S) times. With
        `anew`, each set is written in the sparser of the two ways; without, as it was before.
        """
        cdef vector[vector[int32_t]] incident = vector[vector[int32_t]](self.size)
        cdef vector[char] member = vector[char](self.size)
        cdef vector[int32_t] row = vector[int32_t](ends.shape[0])
        cdef vector[int32_t] inside, border, touched, columns, values, starts, limits
        cdef int32_t edge, node, index, other
        cdef size_t part
        cdef NodeSet* nodes
        for edge in range(ends.shape[0]):
            incident[ends[edge, 0]].push_back(edge)
            incident[ends[edge, 1]].push_back(edge)
        starts.push_back(0)
        for index in cuts:
            limits.push_back(-least_crossings(self.cuts[index]))
            for part in range(self.cuts[index].size()):
                nodes = &self.cuts[index][part]
                inside.clear()
                border.clear()
                for node in nodes[0]:
                    member[node] = True
                for node in nodes[0]:
                    for edge in incident[node]:
                        other = ends[edge, 0] + ends[edge, 1] - node
                        if not member[other]:
                            border.push_back(edge)
                        elif node < other:
                            inside.push_back(edge)
                for node in nodes[0]:
                    member[node] = False
                if anew:
                    self.by_border[index][part] = border.size() < inside.size()
                if self.by_border[index][part]:
                    add_terms(row, touched, border, -1)
                else:
                    add_terms(row, touched, inside, 2)
                    limits[limits.size() - 1] += 2 * nodes.size()
            for edge in touched:
                if row[edge]:
                    columns.push_back(edge)
                    values.push_back(row[edge])
                    row[edge] = 0
            touched.clear()
            starts.push_back(columns.size())
        return as_array(values), as_array(columns), as_array(starts), as_array(limits)

    cdef double slack(self, const Cut& cut, Support support) noexcept nogil:
        cdef double total = -least_crossings(cut)
        cdef size_t part
        for part in range(cut.size()):
            total += support.crossing(cut[part])
        return total

    cdef int propose(self, const Cut& cut, Support support) except -1 nogil:
        """Note a cut, if it is violated and new."""
        cdef double violation = -self.slack(cut, support)
        if violation < LEAST_VIOLATION:
            return 0
        cdef uint64_t key = self.fingerprint(cut)
        cdef size_t part
        cdef int64_t nodes = 0
        if not self.seen.count(key):
            for part in range(cut.size()):
                nodes += min(cut[part].size(), self.size - cut[part].size())
            self.seen[key] = 0
            self.proposed.push_back(cut)
            self.merits.push_back(violation * violation * violation / nodes)
        return 0

    cdef uint64_t fingerprint(self, const Cut& cut) noexcept nogil:
        """A hash that ignores the order of nodes and of sets. A collision only loses a cut."""
        cdef uint64_t total = 0, key
        cdef size_t part, i
        for part in range(cut.size()):
            key = 0
            for i in range(cut[part].size()):
                key += self.keys[cut[part][i]]
            total += (key ^ key >> 31) * 0x9E3779B97F4A7C15ULL
        return total

    cdef int32_t store(self, const Cut& cut) except -1:
        """The index of a cut. Its first set is swapped for the complement, if that is smaller."""
        cdef Cut kept = cut
        cdef vector[char] member
        cdef int32_t node
        if 2 * <int32_t>kept[0].size() > self.size:
            member.resize(self.size)
            for node in kept[0]:
                member[node] = True
            kept[0].clear()
            for node in range(self.size):
                if not member[node]:
                    kept[0].push_back(node)
        cdef uint64_t key = self.fingerprint(kept)
        if not self.known.count(key):
            self.known[key] = self.cuts.size()
            self.cuts.push_back(kept)
            self.by_border.push_back(vector[char](kept.size()))
        return self.known[key]


cdef int add_terms(vector[int32_t]& row, vector[int32_t]& touched, vector[int32_t]& edges,
                   int32_t coefficient) except -1:
    cdef int32_t edge
    for edge in edges:
        row[edge] += coefficient
        touched.push_back(edge)
    return 0


cdef object as_array(vector[int32_t]& items):
    if items.empty():
        return np.empty(0, np.int32)
    return np.array(<int32_t[:items.size()]>items.data())
