# The distance oracle of a TourGraph: symmetric int64 costs of at least 0, and the fixed edges.

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t

cdef enum:
    NO_NODE = -1

cdef enum Layout:
    SYMMETRIC   # matrix[a, b]
    DIRECTED    # node i leaves city i, node half + i enters it, and only such pairs have edges
    EUCLIDEAN   # this one and those below it are computed from points
    MANHATTAN
    MAXIMUM
    SPHERE      # the angle between unit vectors
    ATT
    XRAY

cdef enum Rounding:
    UNROUNDED
    NEAREST
    CEILING
    NEXT        # the least integer strictly above

cdef extern from *:
    # The cost of a pair that is no edge: far above any tour, yet four of them can be added.
    const int64_t FORBIDDEN "(INT64_C(1) << 60)"


@cython.final
cdef class Costs:
    cdef readonly int32_t size      # nodes
    cdef readonly int32_t hub       # the last node if it costs 0 to reach from every point, or -1
    cdef readonly int64_t missing   # the cost of a missing edge: more than any tour without one
    cdef list arrays                # owns what the pointers below point to
    cdef const int32_t* partners    # [2 * node + side]: across a fixed edge, or -1; side 0 first
    cdef Layout layout
    cdef const int64_t* matrix
    cdef int64_t half               # the matrix's order
    cdef const double* points
    cdef int64_t dimension
    cdef Rounding rounding
    cdef double radius              # of the SPHERE
    cdef double[3] speeds           # of XRAY's motors
    cdef double scale               # the cost of a distance of 1

    cdef double distance(self, const double* p, const double* q) noexcept nogil

    cdef inline int64_t cost(self, int32_t a, int32_t b) noexcept nogil:
        if self.layout == SYMMETRIC:
            return self.matrix[a * self.half + b]
        if self.layout == DIRECTED:
            if a > b:
                a, b = b, a
            if a >= self.half or b < self.half:
                return FORBIDDEN
            return self.matrix[(a - 1) * self.half + b]
        if a == self.hub or b == self.hub:
            return 0
        cdef const double* p = self.points + a * self.dimension
        cdef const double* q = self.points + b * self.dimension
        cdef double length
        if self.layout == EUCLIDEAN and self.dimension == 2:
            length = sqrt((p[0] - q[0]) * (p[0] - q[0]) + (p[1] - q[1]) * (p[1] - q[1]))
        else:
            length = self.distance(p, q)
        if self.rounding == UNROUNDED:
            return <int64_t>(length * self.scale)
        if self.rounding == NEAREST:
            return <int64_t>(length + 0.5) * <int64_t>self.scale
        cdef int64_t whole = <int64_t>length
        return (whole + (self.rounding == NEXT or whole < length)) * <int64_t>self.scale

    cdef inline bint is_fixed(self, int32_t a, int32_t b) noexcept nogil:
        return self.partners[2 * a] == b or self.partners[2 * a + 1] == b
