# Literal 2v says that variable v is true, and 2v + 1 that it is false.
#
# A clause has at least one literal and no variable twice. The hard clauses come first, and each
# weighs more than all the soft ones. So a cost, the weight of the violated clauses, orders
# assignments by hard clauses and then by soft weight, and is feasible if below `hard_weight`.

from optimkit._core._types cimport int32_t, int64_t, uint8_t

cdef struct Table:
    int32_t n, m, n_hard
    const int32_t* starts       # clause c is literals[starts[c]:starts[c + 1]]
    const int32_t* literals
    const int32_t* firsts       # literal l is in the clauses occurrences[firsts[l]:firsts[l + 1]]
    const int32_t* occurrences
    const int64_t* weights      # at least 1, and under 2^62 in all
    int32_t weight_mask         # 0 if all weights are equal, which saves fetching them; else -1
    int64_t hard_weight


cdef class ClauseTable:
    cdef Table view
    cdef readonly object starts, literals, firsts, occurrences, weights  # the owners of `view`
    cdef readonly object origins    # each clause's index among the hard or the soft ones given
    cdef readonly object used       # the variables that occur
    cdef readonly int32_t longest   # the most literals in a clause

    cdef void append(self, const int64_t[::1] lengths, const int32_t[::1] given,
                     const uint8_t[::1] wanted, int32_t origin, int32_t[::1] seen)
    cdef void index(self, int32_t first, int32_t last)


cdef inline int64_t weight_of(const Table* table, int32_t c) noexcept nogil:
    return table.weights[c & table.weight_mask]


cdef inline int32_t length_of(const Table* table, int32_t c) noexcept nogil:
    return table.starts[c + 1] - table.starts[c]


cdef inline int32_t degree_of(const Table* table, int32_t v) noexcept nogil:
    return table.firsts[2 * v + 2] - table.firsts[2 * v]


cdef inline int32_t* int32_data(const int32_t[::1] array) except? NULL:
    return <int32_t*>&array[0] if array.shape[0] else NULL


cdef inline int64_t* int64_data(const int64_t[::1] array) except? NULL:
    return <int64_t*>&array[0] if array.shape[0] else NULL
