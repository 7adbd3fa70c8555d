# A balanced k-d tree. Cell 1 is the root, cell c has the children 2c and 2c + 1, and a cell that
# holds positions begin .. end - 1 gives the first (end - begin) // 2 of them to its first child.

cimport cython
from libc.stdint cimport int32_t
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from optimkit._core._kernel cimport Kernel

cdef enum:
    LEAF_SIZE = 8

cdef struct Cell:
    int32_t index, begin, end


@cython.final
cdef class KdTree(Kernel):
    cdef const double[:, ::1] points
    cdef int32_t dimension
    cdef int32_t[::1] rows                      # the row of `points` at each position
    cdef double[:, :, ::1] boxes                # [cell, axis]: the least and greatest coordinate
    cdef vector[Cell] unsplit                   # the cells still to be built
    cdef vector[pair[double, int32_t]] keyed    # scratch: a cell's rows by one coordinate

    cdef int32_t measure(self, Cell cell) noexcept nogil
    cdef int split(self, Cell cell, int32_t axis) except -1 nogil


cdef inline Cell child(Cell cell, bint second) noexcept nogil:
    cdef int32_t middle = cell.begin + (cell.end - cell.begin) // 2
    cell.index = 2 * cell.index + second
    if second:
        cell.begin = middle
    else:
        cell.end = middle
    return cell
