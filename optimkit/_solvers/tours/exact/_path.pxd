# A path from city 0 that grows and shrinks at its end. Costs are at least 0, and FORBIDDEN
# where there is no edge. A bound of FORBIDDEN or more means that no tour starts this way.

from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from optimkit._forms.tours._costs cimport FORBIDDEN


cdef class Path:
    cdef int64_t[:, ::1] costs              # a search may forbid more edges home as it goes
    cdef const int32_t[:, ::1] partners     # across undirected fixed edges, or -1
    cdef bint rigid                         # whether there are any
    cdef int32_t size
    cdef int32_t depth                      # the edges on the path; lowering it takes them back
    cdef vector[int32_t] cities             # those on the path, then the others in any order
    cdef vector[int32_t] place              # of each city in `cities`
    cdef vector[int64_t] lengths            # [depth]
    cdef vector[int64_t] estimates          # [city]: at most the bound if it comes next
    cdef int64_t work                       # ticks spent

    cdef bint has_shortcut(self) noexcept nogil
    cdef void estimate_children(self) noexcept nogil
    cdef int64_t bound(self, int64_t cutoff) noexcept nogil

    cdef inline bint may_visit(self, int32_t city) noexcept nogil:
        """Whether a city off the path can come next. Fixed edges must be followed at once."""
        cdef int32_t side, partner, last = self.cities[self.depth]
        if self.costs[last, city] == FORBIDDEN:
            return False
        for side in range(2 if self.rigid else 0):
            partner = self.partners[last, side]
            if partner >= 0 and partner != city and self.place[partner] > self.depth:
                return False
        return True

    cdef inline void visit(self, int32_t city) noexcept nogil:
        cdef int32_t last = self.cities[self.depth], displaced = self.cities[self.depth + 1]
        self.depth += 1
        self.cities[self.place[city]], self.place[displaced] = displaced, self.place[city]
        self.cities[self.depth], self.place[city] = city, self.depth
        self.lengths[self.depth] = self.lengths[self.depth - 1] + self.costs[last, city]
