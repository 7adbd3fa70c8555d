"""Chained Lin-Kernighan: kick the tour, descend, and undo it all if the tour got longer."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t

from optimkit._core._random cimport random_below
from optimkit._forms.tours._costs cimport FORBIDDEN, NO_NODE, Costs
from optimkit._solvers.tours.local._descent cimport Descent
from optimkit._solvers.tours.local._shortlist cimport shortlist

cdef enum:
    # After this many kicks a node without a gain, the next few kicks are kept whatever they cost.
    PATIENCE = 3
    FORCED_KICKS = 5


@cython.final
cdef class ChainedSearch(Descent):
    """A step is a kick with its descent."""

    cdef int32_t walk           # the longest random walk between the edges that a kick removes
    cdef int64_t kicked_length  # the length before the kick under way; INT64_MAX to keep any
    cdef int64_t fruitless      # kicks since the last gain
    cdef bint kicked            # whether the first descent is over

    def __init__(self, Costs costs, candidates, uint64_t seed, int32_t width, int32_t depth,
                 int32_t walk):
        Descent.__init__(self, costs, candidates, seed, width, depth)
        self.walk = walk
        self.kicked_length = INT64_MAX

    cdef int run(self) except -1 nogil:
        while self.may_continue() and self.list_choices():
            if not self.waiting:
                self.kick()
            if self.waiting:
                self.improve_next()
            if self.kicked_length == INT64_MAX:
                self.journal.clear()
            if not self.waiting:
                self.judge()
            self.keep_best(self.steps == self.step_limit)
        return 0

    cdef void judge(self) noexcept nogil:
        """End a descent. Until a tour avoids all missing edges, only their number counts."""
        cdef int64_t missing = self.costs.missing
        cdef bint roaming = 0 < self.length // missing <= self.kicked_length // missing
        self.fruitless = 0 if self.length < self.kicked_length < INT64_MAX else self.fruitless + 1
        if self.length > self.kicked_length and not roaming:
            self.undo_to(0)
            self.length = self.kicked_length
        self.journal.clear()
        self.steps += self.kicked
        self.kicked = True

    cdef int kick(self) except -1 nogil:
        """Make a double bridge on four edges near each other, if four are found."""
        cdef int64_t[4] positions = [INT64_MAX, INT64_MAX, INT64_MAX, INT64_MAX]
        cdef int32_t[4] tails
        cdef int32_t _, node, count = 0, centre = random_below(&self.random, self.size)
        cdef int64_t position, overdue = self.fruitless - PATIENCE * <int64_t>self.size
        self.kicked_length = self.length
        if overdue > 0:
            self.keep_best(True)
            self.kicked_length = INT64_MAX
            if overdue >= FORCED_KICKS:
                self.fruitless = 0
        for _ in range(24):
            node = self.free_tail(self.wander(centre))
            position = self.tour.position(node)
            if self.is_free(node) and position not in (positions[0], positions[1], positions[2]):
                shortlist(&positions[0], tails, 4, position, node)
                count += 1
                if count == 4:
                    return self.double_bridge(tails)
            elif count:
                centre = random_below(&self.random, self.size)
        return 0

    cdef int32_t wander(self, int32_t node) noexcept nogil:
        """The end of a random walk on candidate edges and the tour's."""
        cdef int32_t _, way, other, ways = self.candidates.shape[1]
        for _ in range(1 + random_below(&self.random, self.walk)):
            way = random_below(&self.random, ways + 2)
            other = self.candidates[node, way] if way < ways else NO_NODE
            node = self.tour.nodes[node].link[way & 1] if other == NO_NODE else other
        self.spend(5 * self.walk)
        return node

    cdef inline bint is_free(self, int32_t tail) noexcept nogil:
        return self.tour.nodes[tail].weight[self.tour.forward(tail)] != -FORBIDDEN

    cdef inline int32_t free_tail(self, int32_t node) noexcept nogil:
        """The node, or the one before it if the edge that leaves the node is fixed."""
        return node if self.is_free(node) else self.tour.previous(node)

    cdef int double_bridge(self, const int32_t* tails) except -1 nogil:
        """Turn the paths A B C D, which the edges from `tails` separate, into A D C B."""
        cdef int32_t[4] heads
        cdef int32_t i
        for i in range(4):
            heads[i] = self.tour.next(tails[i])
            self.enqueue(tails[i])
            self.enqueue(heads[i])
        for i in range(4):
            self.length += self.costs.cost(tails[i], heads[i ^ 2])
            self.length -= self.costs.cost(tails[i], heads[i])
        self.exchange(tails[0], heads[0], heads[3], tails[3])
        self.exchange(tails[0], tails[3], tails[2], heads[2])
        self.exchange(tails[3], tails[2], tails[1], heads[1])
        self.exchange(tails[2], tails[1], heads[3], heads[0])
        return 0
