"""Building a k-d tree."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libcpp.algorithm cimport nth_element, sort

import numpy as np

from optimkit._core._kernel cimport Kernel


@cython.final
cdef class KdTree(Kernel):
    """Splits points at the median of their widest axis, until the cells are small."""

    def __init__(self, const double[:, ::1] points):
        cdef int32_t count = points.shape[0]
        self.points = points
        self.dimension = points.shape[1]
        self.rows = np.arange(count, dtype=np.int32)
        self.boxes = np.empty((4 * (count // LEAF_SIZE + 1), self.dimension, 2))
        self.unsplit.push_back(Cell(1, 0, count))

    @property
    def order(self):
        """The points' rows, leaf by leaf."""
        return np.asarray(self.rows)

    cdef int run(self) except -1 nogil:
        cdef Cell cell
        cdef int32_t axis
        while self.may_continue():
            cell = self.unsplit.back()
            self.unsplit.pop_back()
            axis = self.measure(cell)
            self.split(cell, axis)
            self.work_left -= (15 + 2 * self.dimension) * <long long>(cell.end - cell.begin)
            self.done = self.unsplit.empty()
        return 0

    cdef int32_t measure(self, Cell cell) noexcept nogil:
        """Record the cell's bounding box, and return its widest axis."""
        cdef int32_t axis, position, widest = 0
        cdef double low, high, width = 0
        for axis in range(self.dimension):
            low, high = INFINITY, -INFINITY
            for position in range(cell.begin, cell.end):
                low = min(low, self.points[self.rows[position], axis])
                high = max(high, self.points[self.rows[position], axis])
            self.boxes[cell.index, axis, 0] = low
            self.boxes[cell.index, axis, 1] = high
            if high - low > width:
                widest, width = axis, high - low
        return widest

    cdef int split(self, Cell cell, int32_t axis) except -1 nogil:
        """Halve a cell. A leaf is sorted, so that no order is left to the C++ library."""
        cdef int32_t i, count = cell.end - cell.begin
        self.keyed.resize(count)
        for i in range(count):
            self.keyed[i].second = self.rows[cell.begin + i]
            self.keyed[i].first = self.points[self.keyed[i].second, axis]
        if count <= LEAF_SIZE:
            sort(self.keyed.begin(), self.keyed.end())
        else:
            nth_element(self.keyed.begin(), self.keyed.begin() + count // 2, self.keyed.end())
            self.unsplit.push_back(child(cell, True))
            self.unsplit.push_back(child(cell, False))
        for i in range(count):
            self.rows[cell.begin + i] = self.keyed[i].second
        return 0
