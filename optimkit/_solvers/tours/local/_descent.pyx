"""Local search by chains of 3-opt moves, after Lin and Kernighan.

A chain removes an edge t1-t2 and looks at every move of two or three edges that starts there and
keeps the gain so far positive. It ends at one that shortens the tour. Otherwise it makes the most
promising, and goes on from that move's closing edge. A chain that finds no gain is undone.
"""

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t

from optimkit._core._random cimport random_below
from optimkit._forms.tours._costs cimport FORBIDDEN, NO_NODE, Costs
from optimkit._solvers.tours.local._tour cimport Node

cdef enum:
    # Copying out and reporting a tour takes time, so it waits for this many ticks a node.
    TICKS_BETWEEN_SAVES = 300


cdef class Descent(TourKernel):
    """Improves a tour until no chain from a queued node does. A step is an improvement."""

    def __init__(self, Costs costs, candidates, uint64_t seed, int32_t width, int32_t depth):
        TourKernel.__init__(self, costs, candidates.nodes, seed)
        self.tour = Tour(costs, candidates.penalties)
        self.width = min(width, self.candidates.shape[1])
        self.depth = depth
        self.choices.reserve(<size_t>self.size * (self.width + 1))
        self.queue.resize(self.size)
        self.queued.resize(self.size)
        self.touched.resize(self.size)

    def start(self, const int32_t[::1] order, bint thorough=False):
        """Forget the best tour, and begin from one that has all the fixed edges."""
        self.load(&order[0])
        self.best_length = INT64_MAX
        self.thorough = thorough
        self.done = False

    cdef int run(self) except -1 nogil:
        while self.may_continue() and self.list_choices():
            if self.waiting:
                self.steps += self.improve_next()
                self.journal.clear()
            elif self.thorough and self.length < self.swept_length:
                self.enqueue_all()
            else:
                self.done = True
            self.keep_best(self.done or self.steps == self.step_limit)
        return 0

    cdef bint list_choices(self) except -1 nogil:
        """Go on with filling `choices`; return whether it is full."""
        cdef size_t first, place
        cdef int32_t node, column
        cdef Candidate choice
        while self.choices.size() < <size_t>self.size * (self.width + 1):
            if self.work_left <= 0:
                return False
            first = self.choices.size()
            node = first // (self.width + 1)
            self.choices.resize(first + self.width + 1, Candidate(INT64_MAX, NO_NODE))
            for column in range(self.width):
                choice.node = self.candidates[node, column]
                if choice.node == NO_NODE:
                    break
                choice.weight = self.tour.weight(node, choice.node)
                place = first + column
                while place > first and self.choices[place - 1].weight > choice.weight:
                    self.choices[place] = self.choices[place - 1]
                    place -= 1
                self.choices[place] = choice
            self.work_left -= 20 * self.width
        return True

    cdef void load(self, const int32_t* order) noexcept nogil:
        self.length = self.tour.load(order)
        self.journal.clear()
        self.enqueue_all()

    cdef void enqueue(self, int32_t node) noexcept nogil:
        cdef int32_t place = self.head + self.waiting
        if not self.queued[node]:
            self.queued[node] = True
            self.queue[place - self.size if place >= self.size else place] = node
            self.waiting += 1

    cdef void enqueue_all(self) noexcept nogil:
        cdef int32_t node, first = random_below(&self.random, self.size)
        for node in range(first, first + self.size):
            self.enqueue(node - self.size if node >= self.size else node)
        self.swept_length = self.length

    cdef bint improve_next(self) except -1 nogil:
        """Try chains from both edges of the next node in the queue; return whether one gained."""
        cdef int32_t side, t2 = self.queue[self.head]
        cdef Node* node = &self.tour.nodes[t2]
        cdef int32_t[2] ends = [node.link[0], node.link[1]]
        cdef int64_t[2] weights = [node.weight[0], node.weight[1]]
        self.head = self.head + 1 if self.head + 1 < self.size else 0
        self.waiting -= 1
        self.queued[t2] = False
        self.spend(20)
        for side in range(2):
            if weights[side] != -FORBIDDEN and self.chain(ends[side], t2, weights[side]):
                return True
        return False

    cdef bint chain(self, int32_t t1, int32_t t2, int64_t gain) except -1 nogil:
        """Run a chain from the edge t1-t2, whose weight is `gain`; return whether it gained."""
        cdef size_t i, mark = self.journal.size()
        cdef int32_t moves
        cdef Move move
        self.chains += 1
        for moves in range(1, self.depth + 1):
            move = self.best_move(t1, t2, gain)
            if move.gain > 0:
                self.make(t1, t2, move)
                self.length -= move.gain
                for i in range(mark, self.journal.size()):
                    self.enqueue(self.journal[i].a)
                    self.enqueue(self.journal[i].b)
                    self.enqueue(self.journal[i].c)
                    self.enqueue(self.journal[i].d)
                return True
            if move.shape == NO_MOVE or moves == self.depth:
                break
            self.make(t1, t2, move)
            t2, gain = move.t6, move.open_gain
        self.undo_to(mark)
        return False

    cdef Move best_move(self, int32_t t1, int32_t t2, int64_t gain) noexcept nogil:
        """The first move that gains; or else the best one to go on from, if there is any."""
        cdef Move best = Move(NO_MOVE, 0, 0, 0, 0, -FORBIDDEN, 0), move = best
        cdef int32_t turned = self.tour.next(t1) != t2, side, follows, tried = 0
        cdef int64_t g2
        cdef Candidate* third = &self.choices[<size_t>t2 * (self.width + 1)]
        while third.weight < gain and best.gain == 0:
            move.t3 = third.node
            for follows in range(0 if self.tour.adjacent(t2, move.t3) else 2):
                side = self.tour.forward(move.t3) ^ turned ^ 1 ^ follows
                if self.tour.nodes[move.t3].weight[side] == -FORBIDDEN or best.gain > 0:
                    continue
                move.t4 = self.tour.nodes[move.t3].link[side]
                g2 = gain - third.weight + self.tour.nodes[move.t3].weight[side]
                if not follows and g2 > self.tour.weight(move.t4, t1):
                    best = move
                    best.shape, best.gain = TWO_OPT, g2 - self.tour.weight(move.t4, t1)
                else:
                    tried += extend(self, t1, t2, turned, follows, g2, move, &best)
            third += 1
        self.spend(40 + 25 * tried)
        return best

    cdef int make(self, int32_t t1, int32_t t2, Move move) except -1 nogil:
        if move.shape == TURN_BOTH:
            self.exchange(t1, t2, move.t5, move.t6)
            self.exchange(t2, move.t5, move.t4, move.t3)
        elif move.shape == SWAP:
            self.exchange(t1, t2, move.t4, move.t3)
            self.exchange(t1, move.t3, move.t5, move.t6)
            self.exchange(move.t3, move.t5, move.t4, t2)
        else:
            self.exchange(t1, t2, move.t3, move.t4)
            if move.shape == TWO_OPT_TWICE:
                self.exchange(t1, move.t4, move.t5, move.t6)
        self.touched[t2] = self.touched[move.t3] = self.chains
        self.touched[move.t4] = self.touched[move.t5] = self.chains
        return 0

    cdef int exchange(self, int32_t a, int32_t b, int32_t c, int32_t d) except -1 nogil:
        self.journal.push_back(Exchange(a, b, c, d))
        self.tour.exchange(a, b, c, d)
        return 0

    cdef void undo_to(self, size_t mark) noexcept nogil:
        """Undo exchanges until the journal holds `mark` of them."""
        cdef Exchange last
        while self.journal.size() > mark:
            last = self.journal.back()
            self.journal.pop_back()
            self.tour.exchange(last.a, last.d, last.c, last.b)

    cdef void spend(self, int64_t ticks) noexcept nogil:
        self.work_left -= ticks + self.tour.work
        self.unsaved_work += ticks + self.tour.work
        self.tour.work = 0

    cdef void keep_best(self, bint now) noexcept nogil:
        """Keep the tour if it is the shortest yet, and either `now` or it is time to."""
        if self.length >= self.best_length:
            return
        if (now or self.length <= self.goal
                or self.unsaved_work > TICKS_BETWEEN_SAVES * (<int64_t>self.size + 100)):
            self.tour.write(&self.best[0])
            self.unsaved_work = 0
            self.kept_best(self.length)


cdef inline int32_t extend(Descent self, int32_t t1, int32_t t2, int32_t turned, int32_t follows,
                           int64_t g2, Move move, Move* best) noexcept nogil:
    """Try each third exchange after t3 and t4, updating `best`; return how many were tried.

    `turned` is 1 if t2 comes before t1 in the tour's own direction; `follows` if t4 follows t3.
    """
    cdef Candidate* first = &self.choices[<size_t>move.t4 * (self.width + 1)]
    cdef Candidate* fifth = first
    cdef int32_t origin = self.tour.position(move.t3 if turned else t2)
    cdef int32_t span = self.tour.hops(origin, self.tour.position(t2 if turned else move.t3))
    cdef int32_t inside, ahead, side
    cdef int64_t closed
    while fifth.weight < g2:
        move.t5 = fifth.node
        inside = self.tour.hops(origin, self.tour.position(move.t5)) <= span
        if not self.tour.adjacent(move.t4, move.t5) and move.t5 != t1 and inside >= follows:
            # Whether t6 follows t5. Either will do where t5 opens the cycle from t2 to t3.
            for ahead in range(inside and (move.t5 == t2 or not follows), inside + 1):
                side = self.tour.forward(move.t5) ^ turned ^ 1 ^ ahead
                if self.tour.nodes[move.t5].weight[side] == -FORBIDDEN:
                    continue
                move.t6 = self.tour.nodes[move.t5].link[side]
                move.open_gain = g2 - fifth.weight + self.tour.nodes[move.t5].weight[side]
                move.shape = (SWAP if ahead else TURN_BOTH) if follows else TWO_OPT_TWICE
                closed = move.open_gain - self.tour.weight(move.t6, t1)
                if closed > 0:
                    move.gain = closed
                    best[0] = move
                    return fifth - first
                if move.open_gain > best.open_gain and may_go_on(self, &move):
                    best[0] = move
        fifth += 1
    return 1 + (fifth - first)


cdef inline bint may_go_on(Descent self, Move* move) noexcept nogil:
    """Whether a chain could continue from the move, which must not undo the chain's own work."""
    if self.choices[<size_t>move.t6 * (self.width + 1)].weight >= move.open_gain:
        return False
    return self.touched[move.t5] != self.chains or self.touched[move.t6] != self.chains
