# A growable list of integers for each vertex, all in one array. A list that outgrows its room
# moves to the end of the array, so a pointer into it is only good until the next `append`.

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

cdef struct Row:
    int64_t start
    int32_t length, room

cdef struct Lists:
    vector[Row] rows
    vector[int32_t] items


cdef inline int32_t* row_of(Lists* lists, int32_t v) noexcept nogil:
    return lists.items.data() + lists.rows[v].start


cdef inline int add_row(Lists* lists, int32_t room) except -1 nogil:
    lists.rows.push_back(Row(lists.items.size(), 0, room))
    lists.items.resize(lists.items.size() + room)
    return 0


cdef inline int append(Lists* lists, int32_t v, int32_t item) except -1 nogil:
    cdef Row* row = &lists.rows[v]
    cdef int64_t i, end = lists.items.size()
    if row.length == row.room:
        row.room = 2 * row.room + 2
        lists.items.resize(end + row.room)
        for i in range(row.length):
            lists.items[end + i] = lists.items[row.start + i]
        row.start = end
    lists.items[row.start + row.length] = item
    row.length += 1
    return 0
