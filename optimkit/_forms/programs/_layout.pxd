# A program over n bits, laid out for local search.
#
# A column is a bit, or a product of bits that follows its factors. Pairs that occur only in the
# objective are not columns: they make up the bits' fields. The rows here are those that carry a
# weight; the rows of the groups are left out, since every move keeps them.

from optimkit._core._types cimport int32_t, int64_t

cdef struct Program:
    int32_t n, n_columns, n_rows, n_groups, n_resources
    const int64_t* costs            # of each column
    const int64_t* pair_start       # each bit's neighbours, rising; NULL if only the matrix is kept
    const int32_t* pair_others
    const int64_t* pair_costs
    const int64_t* dense_pairs      # an n by n matrix, or NULL
    bint has_pairs
    const int64_t* factor_start     # the bits of each product; product k is column n + k
    const int32_t* factors
    const int64_t* use_start        # the products of each bit
    const int32_t* uses
    const int64_t* column_start     # the rows by column
    const int32_t* column_rows
    const int64_t* column_values
    const int64_t* row_start        # and by row
    const int32_t* row_columns
    const int64_t* row_values
    const double* dense_rows        # an n by `width` matrix of the same, or NULL
    int32_t width
    const int64_t* lower
    const int64_t* upper
    const double* prices            # as in WholeTable
    const int64_t* whole_prices
    const int32_t* group_of         # as in Structure
    const int64_t* group_ones
    const int32_t* resource_of
    const int64_t* resource_rows
    const int32_t* slots            # the bit of each group in each resource, or -1; or NULL
    const int64_t* digit_start      # for each bit, the range of those of its variable
    const int64_t* digit_end
    const int64_t* places


cdef class Layout:
    cdef Program program
    cdef dict arrays                # owns what `program` points into


cdef inline int64_t violation(int64_t activity, int64_t lower, int64_t upper) noexcept nogil:
    return max(lower - activity, activity - upper, <int64_t>0)


cdef inline int64_t soft_cost(double price, int64_t whole_price, int64_t amount) noexcept nogil:
    return whole_price * amount if whole_price else <int64_t>(price * amount)


cdef inline int64_t pair_cost(const Program* program, int32_t u, int32_t v) noexcept nogil:
    if program.dense_pairs:
        return program.dense_pairs[<int64_t>u * program.n + v]
    cdef int64_t low = program.pair_start[u], high = program.pair_start[u + 1], middle
    while low < high:
        middle = (low + high) >> 1
        if program.pair_others[middle] == v:
            return program.pair_costs[middle]
        if program.pair_others[middle] < v:
            low = middle + 1
        else:
            high = middle
    return 0
