"""The distance oracle of a TourGraph."""

cimport cython
from libc.math cimport atan2, fabs, sqrt
from libc.stdint cimport int32_t, int64_t

import numpy as np

LAYOUTS = {
    "euclidean": EUCLIDEAN,
    "manhattan": MANHATTAN,
    "maximum": MAXIMUM,
    "sphere": SPHERE,
    "att": ATT,
    "xray": XRAY,
}
ROUNDINGS = {None: UNROUNDED, "nearest": NEAREST, "ceiling": CEILING, "next": NEXT}


@cython.final
cdef class Costs:
    """Integer edge costs, looked up or computed. Read-only, so threads may share it."""

    def __init__(self, const int32_t[:, ::1] partners):
        self.size = partners.shape[0]
        self.partners = &partners[0, 0]
        self.hub = NO_NODE
        self.missing = FORBIDDEN
        self.arrays = [partners]

    @staticmethod
    def of_matrix(partners, const int64_t[:, ::1] matrix, int64_t missing):
        """Costs from a matrix with a row a node, or a directed one with a row a pair of nodes."""
        cdef Costs self = Costs(partners)
        self.arrays.append(matrix)
        self.matrix = &matrix[0, 0]
        self.half = matrix.shape[0]
        self.layout = SYMMETRIC if self.half == self.size else DIRECTED
        self.missing = missing
        return self

    @staticmethod
    def of_points(partners, const double[:, ::1] points, layout, rounding, double scale,
                  double radius, speeds):
        """Costs from a point a node. A last node without a point is the hub."""
        cdef Costs self = Costs(partners)
        self.arrays.append(points)
        self.points = &points[0, 0]
        self.dimension = points.shape[1]
        self.layout = LAYOUTS[layout]
        self.rounding = ROUNDINGS[rounding]
        self.scale = scale
        self.radius = radius
        self.speeds = speeds
        if points.shape[0] < self.size:
            self.hub = self.size - 1
        return self

    def between(self, const int32_t[::1] first, const int32_t[::1] second):
        """The cost of each edge (first[i], second[i])."""
        result = np.empty(first.shape[0], np.int64)
        cdef int64_t[::1] costs = result
        cdef Py_ssize_t i
        for i in range(first.shape[0]):
            costs[i] = self.cost(first[i], second[i])
        return result

    cdef double distance(self, const double* p, const double* q) noexcept nogil:
        cdef double total = 0, opposite = 0, gap
        cdef int64_t axis
        for axis in range(self.dimension):
            gap = fabs(p[axis] - q[axis])
            if self.layout == MANHATTAN:
                total += gap
            elif self.layout == MAXIMUM:
                total = max(total, gap)
            elif self.layout == XRAY:
                if axis == 0:
                    gap = min(gap, fabs(gap - 360))
                total = max(total, 100 * (gap / self.speeds[axis]))
            else:
                total += gap * gap
                opposite += (p[axis] + q[axis]) * (p[axis] + q[axis])
        if self.layout == SPHERE:
            return self.radius * 2 * atan2(sqrt(total), sqrt(opposite))
        if self.layout == ATT:
            return sqrt(total / 10)
        return sqrt(total) if self.layout == EUCLIDEAN else total
