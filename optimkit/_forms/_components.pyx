"""Connected components, a piece at a time, where SciPy's one call could not be interrupted."""

from optimkit._core._types cimport int32_t, int64_t
from optimkit._core._union_find cimport find_root, join_roots

import numpy as np

cdef enum:
    CHUNK = 200_000     # steps between two yields


def join(int32_t[::1] parent, const int32_t[::1] first, const int32_t[::1] second):
    """Join each pair in the disjoint sets `parent`, which start as all -1."""
    cdef Py_ssize_t i
    cdef int32_t u, v
    for i in range(len(first)):
        u, v = find_root(&parent[0], first[i]), find_root(&parent[0], second[i])
        if u != v:
            join_roots(&parent[0], u, v)


def list_sets(int32_t[::1] parent):
    """A task that returns the items set by set, ascending within each, and where each set starts.

    Larger sets come first, in no order among those of 65,535 items or more.
    """
    cdef Py_ssize_t i, n = len(parent)
    cdef int32_t root
    links = np.asarray(parent)
    roots = np.flatnonzero(links < 0)
    ranks = (2**16 - 1 - np.minimum(-links[roots], 2**16 - 1)).astype(np.uint16)
    roots = roots[np.argsort(ranks, kind="stable")]
    starts = np.concatenate([[0], np.cumsum(-links[roots], dtype=np.int64)])
    cursors = np.empty(n, np.int64)
    cursors[roots] = starts[: len(roots)]
    cdef int64_t[::1] cursor = cursors
    cdef int32_t[::1] items = np.empty(n, np.int32)
    for i in range(n):
        root = find_root(&parent[0], i)
        items[cursor[root]] = i
        cursor[root] += 1
        if i % CHUNK == CHUNK - 1:
            yield
    return np.asarray(items), starts
