"""The arrays of a program, as the kernels point into them."""

from optimkit._core._types cimport int32_t, int64_t

import numpy as np


cdef const void* kept(dict arrays, str name, dtype) except? NULL:
    """The address of an array in this type, or NULL if there is none."""
    if name not in arrays:
        return NULL
    arrays[name] = np.ascontiguousarray(arrays[name], dtype)
    return <const void*><size_t>arrays[name].__array_interface__["data"][0]


cdef const int64_t* longs(dict arrays, str name) except? NULL:
    return <const int64_t*>kept(arrays, name, np.int64)


cdef const int32_t* ints(dict arrays, str name) except? NULL:
    return <const int32_t*>kept(arrays, name, np.int32)


cdef class Layout:
    """Read-only, so workers share it."""

    def __init__(self, int32_t n, dict arrays):
        cdef Program* p = &self.program
        self.arrays = arrays
        p.n, p.n_columns, p.n_rows = n, len(arrays["costs"]), len(arrays["lower"])
        p.n_groups, p.n_resources = len(arrays["group_ones"]), len(arrays["resource_rows"])
        p.has_pairs = "dense_pairs" in arrays or len(arrays["pair_others"]) > 0
        p.width = arrays["dense_rows"].shape[1] if "dense_rows" in arrays else p.n_rows
        p.costs, p.dense_pairs = longs(arrays, "costs"), longs(arrays, "dense_pairs")
        p.pair_start, p.pair_others = longs(arrays, "pair_start"), ints(arrays, "pair_others")
        p.pair_costs = longs(arrays, "pair_costs")
        p.factor_start, p.factors = longs(arrays, "factor_start"), ints(arrays, "factors")
        p.use_start, p.uses = longs(arrays, "use_start"), ints(arrays, "uses")
        p.column_start, p.column_rows = longs(arrays, "column_start"), ints(arrays, "column_rows")
        p.column_values = longs(arrays, "column_values")
        p.row_start, p.row_columns = longs(arrays, "row_start"), ints(arrays, "row_columns")
        p.row_values = longs(arrays, "row_values")
        p.dense_rows = <const double*>kept(arrays, "dense_rows", np.float64)
        p.lower, p.upper = longs(arrays, "lower"), longs(arrays, "upper")
        p.prices = <const double*>kept(arrays, "prices", np.float64)
        p.whole_prices = longs(arrays, "whole_prices")
        p.group_of, p.group_ones = ints(arrays, "group_of"), longs(arrays, "group_ones")
        p.resource_of, p.resource_rows = ints(arrays, "resource_of"), longs(arrays, "resource_rows")
        p.slots = ints(arrays, "slots")
        p.digit_start, p.digit_end = longs(arrays, "digit_start"), longs(arrays, "digit_end")
        p.places = longs(arrays, "places")

    def __getitem__(self, str name):
        return self.arrays[name]
