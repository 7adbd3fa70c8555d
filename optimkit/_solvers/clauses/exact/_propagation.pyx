"""A clause database with unit propagation by two watched literals."""

from libc.stdint cimport INT32_MAX
from libc.string cimport memmove
from libcpp.vector cimport vector

from optimkit._core._kernel cimport Kernel
from optimkit._core._types cimport int8_t, int32_t, int64_t

cdef enum:
    BLOCK = 1 << 15     # watches


cdef class Propagator(Kernel):
    """The clauses and the trail, on which conflict-driven search is built."""

    cdef int grow(self, int32_t n) except -1 nogil:
        self.watches.resize(2 * <size_t>n)
        self.values.resize(2 * <size_t>n, 0)
        self.assignments.resize(n)
        self.trail.resize(n)
        self.n = n
        return 0

    cdef int32_t store(self, const int32_t* literals, int32_t size, int32_t glue) except -1 nogil:
        """Add and watch a clause of at least two literals."""
        cdef int32_t clause = self.arena.size(), i
        if <int64_t>clause + HEADER + size > INT32_MAX:
            with gil:
                raise MemoryError("the clause database has outgrown 2^31 literals")
        self.arena.push_back(size)
        self.arena.push_back(glue)
        self.arena.push_back(0)
        for i in range(size):
            self.arena.push_back(literals[i])
        self.watch(clause)
        return clause

    cdef int watch(self, int32_t clause) except -1 nogil:
        cdef int32_t first = self.arena[clause + HEADER], second = self.arena[clause + HEADER + 1]
        cdef int32_t name = ~clause if self.arena[clause + SIZE] == 2 else clause
        self.add_watch(first, Watch(second, name))
        self.add_watch(second, Watch(first, name))
        return 0

    cdef int widen(self, WatchList* watches) except -1 nogil:
        """Move a full list to twice the room. What it leaves behind is less than it then holds."""
        cdef size_t room = max(2 * watches.capacity, 4), used
        if self.blocks.empty() or self.blocks.back().size() + room > self.blocks.back().capacity():
            self.blocks.resize(self.blocks.size() + 1)
            self.blocks.back().reserve(max(room, <size_t>BLOCK))
        used = self.blocks.back().size()
        self.blocks.back().resize(used + room)
        if watches.size:
            memmove(&self.blocks.back()[used], watches.data, watches.size * sizeof(Watch))
        watches.data, watches.capacity = &self.blocks.back()[used], room
        return 0

    cdef int add_given(self, vector[int32_t]& literals) except -1 nogil:
        """Add a clause with no variable twice, at level 0. It changes `literals`."""
        cdef int32_t size = 0, literal
        cdef size_t i
        for i in range(literals.size()):
            literal = literals[i]
            if self.values[literal] > 0:
                return 0
            literals[size] = literal
            size += self.values[literal] == 0
        if size == 0:
            self.contradictory = True
        elif size == 1:
            self.assign(literals[0], NO_CLAUSE)
        else:
            self.store(literals.data(), size, 0)
        return 0

    cdef int32_t propagate(self) except -2 nogil:
        """Visit the watches of the next literal on the trail; return a conflict, or NO_CLAUSE."""
        cdef int32_t falsified = self.trail[self.propagated] ^ 1, conflict = NO_CLAUSE
        cdef const int8_t* values = self.values.data()
        cdef int32_t* arena = self.arena.data()
        cdef WatchList* watches = &self.watches[falsified]
        cdef Watch* read = watches.data
        cdef Watch* write = read
        cdef Watch* end = read + watches.size
        cdef Watch watch
        cdef int32_t* literals
        cdef int32_t other, k, size
        self.propagated += 1
        self.propagations += 1
        self.work_left -= 20 + 6 * <int64_t>watches.size
        while read != end:
            watch = write[0] = read[0]
            read += 1
            write += 1
            other = watch.blocker
            if values[other] > 0:
                continue
            if watch.clause < 0:
                watch.clause = ~watch.clause
            else:
                literals = arena + watch.clause + HEADER
                other = (write - 1).blocker = literals[0] ^ literals[1] ^ falsified
                if values[other] > 0:
                    continue
                k, size = 2, arena[watch.clause + SIZE]
                while k < size and values[literals[k]] < 0:
                    k += 1
                if k < size:
                    literals[0], literals[1], literals[k] = other, literals[k], falsified
                    self.add_watch(literals[1], Watch(other, watch.clause))
                    write -= 1
                    continue
            if values[other] < 0:
                conflict = watch.clause
                break
            self.assign(other, watch.clause)
        while read != end:
            write[0] = read[0]
            read += 1
            write += 1
        watches.size = write - watches.data
        return conflict

    cdef int collect(self, int32_t first) except -1 nogil:
        """Remove the DISCARDED clauses, none of which is before `first`. Only at level 0."""
        cdef vector[char] swept = vector[char](self.watches.size(), 0)
        cdef int32_t clause = first, end = self.arena.size(), write = first, literal, length, k
        while clause < end:
            for k in range(2):
                literal = self.arena[clause + HEADER + k]
                if not swept[literal]:
                    swept[literal] = True
                    drop_watches(&self.watches[literal], first)
            length = HEADER + self.arena[clause + SIZE]
            if self.arena[clause + USED_AT] != DISCARDED:
                memmove(&self.arena[write], &self.arena[clause], length * sizeof(int32_t))
                self.watch(write)
                write += length
            clause += length
        self.arena.resize(write)
        self.work_left -= 2 * <int64_t>(end - first)
        return 0


cdef void drop_watches(WatchList* watches, int32_t first) noexcept nogil:
    """Remove the watches of the clauses from `first` on."""
    cdef int32_t kept = 0, i
    cdef Watch watch
    for i in range(watches.size):
        watch = watches.data[kept] = watches.data[i]
        kept += max(watch.clause, ~watch.clause) < first
    watches.size = kept
