"""Tabu search over a program's moves, with scores that are kept up to date and adaptive weights."""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport llabs
from libcpp.vector cimport vector

from optimkit._core._kernel cimport Kernel
from optimkit._core._random cimport random_below
from optimkit._core._types cimport int32_t, int64_t, uint8_t, uint64_t
from optimkit._forms.programs._layout cimport Layout, Program, violation

from ._chain cimport Best
from ._moves cimport Move, State

cdef enum:
    MOST_CANDIDATES = 3000      # bits that one step looks at
    REFRESH_INTERVAL = 50       # sweeps' worth of steps after which rounding is cleared from scores


@cython.final
cdef class ScoredState(State):
    """A state that knows what flipping each bit alone adds to the hard rows and to the soft ones.

    The weights of the hard rows count `strength` times.
    """

    cdef vector[double] hard_scores, soft_scores
    cdef vector[double] first_weights
    cdef vector[int64_t] largest        # the greatest magnitude of each row's entries
    cdef double strength

    def __init__(self, Layout layout, Best best, uint64_t seed, weights):
        super().__init__(layout, best, seed, weights)
        cdef int64_t row, i
        self.first_weights, self.strength = self.weights, 1
        self.hard_scores.resize(self.p.n_columns)
        self.soft_scores.resize(self.p.n_columns)
        self.largest.assign(self.p.n_rows, 0)
        for row in range(self.p.n_rows):
            for i in range(self.p.row_start[row], self.p.row_start[row + 1]):
                self.largest[row] = max(self.largest[row], llabs(self.p.row_values[i]))

    cdef void refresh(self) noexcept nogil:
        """Work the scores out anew, with the strength moved into the weights."""
        cdef int32_t row
        self.hard_scores.assign(self.p.n_columns, 0)
        self.soft_scores.assign(self.p.n_columns, 0)
        for row in range(self.p.n_rows):
            if self.p.prices[row] == 0:
                self.weights[row] = min(max(self.weights[row] * self.strength,
                                            1e-6 * self.first_weights[row]),
                                        1e9 * self.first_weights[row])
            self.score_row(row, self.weights[row])
        self.strength = 1

    cdef void score_row(self, int32_t row, double weight) noexcept nogil:
        """Add `weight` times the change in the row's violation to the score of each of its bits."""
        cdef const Program* p = &self.p
        cdef int64_t activity = self.activity[row], lower = p.lower[row], upper = p.upper[row], i
        cdef int64_t now = violation(activity, lower, upper)
        cdef double* scores = self.soft_scores.data() if p.prices[row] else self.hard_scores.data()
        cdef int32_t bit
        self.work += 5
        if lower + self.largest[row] <= activity <= upper - self.largest[row]:
            return
        for i in range(p.row_start[row], p.row_start[row + 1]):
            bit = p.row_columns[i]
            if bit < p.n:
                scores[bit] += weight * (violation(
                    activity + (1 - 2 * self.bits[bit]) * p.row_values[i], lower, upper) - now)
        self.work += 3 * (p.row_start[row + 1] - p.row_start[row])

    cdef void flip(self, int32_t bit) noexcept nogil:
        cdef const Program* p = &self.p
        cdef double hard = self.hard_scores[bit], soft = self.soft_scores[bit]
        cdef int64_t sign = 1 - 2 * self.bits[bit], i
        # With products, moves are weighed one by one instead.
        for i in range(p.column_start[bit], p.column_start[bit + 1] if p.n_columns == p.n else 0):
            self.shift_scores(p.column_rows[i], sign * p.column_values[i])
        self.hard_scores[bit], self.soft_scores[bit] = -hard, -soft
        State.flip(self, bit)

    cdef inline void shift_scores(self, int32_t row, int64_t change) noexcept nogil:
        """Bring the scores of a row's bits up to date for a coming change of its activity."""
        cdef const Program* p = &self.p
        cdef int64_t before = self.activity[row], after = before + change, step, i
        cdef int64_t lower = p.lower[row], upper = p.upper[row], largest = self.largest[row]
        self.work += 5
        if lower + largest <= min(before, after) and max(before, after) <= upper - largest:
            return
        cdef int64_t own = violation(after, lower, upper) - violation(before, lower, upper)
        cdef double* scores = self.soft_scores.data() if p.prices[row] else self.hard_scores.data()
        cdef const uint8_t* bits = self.bits.data()
        cdef double weight = self.weights[row]
        for i in range(p.row_start[row], p.row_start[row + 1]):
            step = -p.row_values[i] if bits[p.row_columns[i]] else p.row_values[i]
            scores[p.row_columns[i]] += weight * (
                violation(after + step, lower, upper) - violation(before + step, lower, upper)
                - own)
        self.work += 4 * (p.row_start[row + 1] - p.row_start[row])

    cdef inline double score(self, int32_t bit) noexcept nogil:
        return self.soft_scores[bit] + self.strength * self.hard_scores[bit]


@cython.final
cdef class Tabu(Kernel):
    """A step makes the best move that is not tabu. While rows are violated, only moves of their
    bits count; where none of those gains, the rows' weights rise. While none is, all fall."""

    cdef ScoredState state
    cdef vector[int64_t] tabu_until     # the step from which each bit may flip again
    cdef vector[int64_t] looked_at      # the last step that weighed each group's moves
    cdef vector[uint8_t] entangled      # whether two bits of a group share a row
    cdef public int32_t tenure          # a flip is tabu for up to twice this many steps
    cdef public double rate, decay      # the shares by which weights rise and fall
    cdef readonly int64_t improved_at
    cdef public double bump             # what a rise also adds, in first weights
    cdef int64_t refresh_at
    cdef Move chosen                    # the best move of this step so far, and how many tie
    cdef double least
    cdef int32_t ties
    cdef double penalty                 # of the hard rows, now

    def __init__(self, Layout layout, Best best, uint64_t seed, weights):
        self.state = ScoredState(layout, best, seed, weights)
        cdef const Program* p = &self.state.p
        cdef vector[int32_t] last_row
        cdef int64_t row, i
        cdef int32_t group
        self.tabu_until.assign(p.n, 0)
        self.looked_at.assign(p.n_groups, -1)
        self.entangled.assign(p.n_groups, 0)
        last_row.assign(p.n_groups, -1)
        for row in range(p.n_rows):
            for i in range(p.row_start[row], p.row_start[row + 1]):
                group = p.group_of[p.row_columns[i]] if p.row_columns[i] < p.n else -1
                if group >= 0:
                    self.entangled[group] |= last_row[group] == row
                    last_row[group] = row

    def restart(self, bits, int32_t kicks):
        """A task that goes on from `bits`, after some random moves."""
        cdef Move move
        cdef int32_t kick
        yield from self.state.load(bits)
        for kick in range(kicks if self.state.p.n else 0):
            if self.state.propose(random_below(&self.state.random, self.state.p.n), &move):
                self.state.apply(&move)
            if kick % 64 == 63:
                yield
        self.state.save_best()
        self.refresh_at = self.improved_at = self.steps

    cdef int run(self) except -1 nogil:
        while self.may_continue():
            if self.steps >= self.refresh_at:
                self.state.refresh()
                self.refresh_at = self.steps + 1000 + REFRESH_INTERVAL * <int64_t>self.state.p.n
            self.step()
            self.state.note_nearest()
            self.steps += 1
            self.work_left -= self.state.work + 100
            self.state.work = 0
            if self.state.best.improved:
                self.state.best.improved, self.improved, self.improved_at = False, True, self.steps
                if self.state.best.cost <= self.state.best.goal:
                    self.pause()
        self.state.save_best()
        return 0

    cdef void step(self) noexcept nogil:
        cdef int32_t i, bit, brief
        self.least, self.ties = INFINITY, 0
        self.penalty = self.state.strength * self.state.hard_penalty(self.state.weights.data())
        if self.state.violated.size == 0 or not self.weigh_repairs():
            self.weigh_window()
        if self.state.violated.size and self.least >= 0:
            self.raise_weights()
        elif not self.state.violated.size and self.state.p.n_rows:
            self.scale_weights(1 - self.decay)
        if not self.ties:
            return
        self.state.apply(&self.chosen)
        for i in range(self.chosen.size):
            bit = self.chosen.bits[i]
            # A group has few ones, which must soon be free to leave again.
            brief = self.state.bits[bit] and self.state.p.group_of[bit] >= 0
            self.tabu_until[bit] = self.steps + 1 + (not brief) + random_below(
                &self.state.random, self.tenure // 2 + 1 if brief else 2 * self.tenure + 1)

    cdef void scale_weights(self, double factor) noexcept nogil:
        self.state.strength *= factor
        # Moves that are weighed one by one read the weights themselves.
        if self.state.strength < 0.9:
            self.refresh_at = 0

    cdef void raise_weights(self) noexcept nogil:
        cdef int32_t i, row
        cdef double rise
        for i in range(self.state.violated.size):
            row = self.state.violated.items[i]
            rise = self.rate * self.state.weights[row] + self.bump * self.state.first_weights[row]
            self.state.weights[row] = self.state.weights[row] + rise
            self.state.score_row(row, rise)

    cdef bint weigh_repairs(self) noexcept nogil:
        """Weigh the moves of the violated rows' bits, from a random row on."""
        cdef const Program* p = &self.state.p
        cdef int32_t count = self.state.violated.size, k, row, column
        cdef int32_t first = random_below(&self.state.random, count)
        cdef int64_t i, j, length, start, left = min(<int64_t>MOST_CANDIDATES, <int64_t>p.n)
        for k in range(count):
            row = self.state.violated.items[(first + k) % count]
            length = p.row_start[row + 1] - p.row_start[row]
            start = random_below(&self.state.random, length) if length > left else 0
            for i in range(start, start + min(length, left)):
                column = p.row_columns[p.row_start[row] + (i if i < length else i - length)]
                if column < p.n:
                    self.weigh_bit(column)
                for j in range(p.factor_start[column - p.n] if column >= p.n else 0,
                               p.factor_start[column - p.n + 1] if column >= p.n else 0):
                    self.weigh_bit(p.factors[j])
            left -= length
            if left <= 0:
                break
        return self.ties > 0

    cdef void weigh_window(self) noexcept nogil:
        cdef int32_t n = self.state.p.n, count = min(n, <int32_t>MOST_CANDIDATES), i
        cdef int32_t first = random_below(&self.state.random, n) if count < n else 0
        for i in range(first, first + count):
            self.weigh_bit(i if i < n else i - n)

    cdef inline void weigh_bit(self, int32_t bit) noexcept nogil:
        cdef const Program* p = &self.state.p
        cdef int32_t group = p.group_of[bit], direction
        cdef Move move
        self.state.work += 4
        if group >= 0:
            if self.looked_at[group] != self.steps:
                self.looked_at[group] = self.steps
                if p.group_ones[group] == 1:
                    self.weigh_partners(self.state.groups.bits[self.state.groups.start[group]])
                else:
                    self.weigh_partners(self.likeliest(group, self.steps & 1))
            return
        move.size, move.bits[0] = 1, bit
        self.weigh(&move, p.n_columns == p.n)
        if bit == p.digit_start[bit] and p.digit_end[bit] - bit > 1:
            for direction in range(-1, 2, 2):
                move.size = 0
                if self.state.add_increment(bit, direction, &move):
                    self.weigh(&move, False)

    cdef int32_t likeliest(self, int32_t group, bint one) noexcept nogil:
        """The bit of a group, with this value and not tabu, whose flip alone costs least."""
        cdef int32_t first = self.state.groups.start[group]
        cdef int32_t end = self.state.groups.start[group + 1]
        cdef int32_t place, bit, best, ties = 0
        cdef double value, least = INFINITY
        if one:
            end = first + self.state.groups.ones[group]
        else:
            first += self.state.groups.ones[group]
        best = self.state.groups.bits[first]
        for place in range(first, end):
            bit = self.state.groups.bits[place]
            value = (1 - 2 * one) * self.state.field[bit] + self.state.score(bit)
            if value <= least and self.tabu_until[bit] <= self.steps:
                ties = ties + 1 if value == least else 1
                if ties == 1 or random_below(&self.state.random, ties) == 0:
                    best, least = bit, value
        self.state.work += 3 * (end - first)
        return best

    cdef void weigh_partners(self, int32_t bit) noexcept nogil:
        """Weigh the swap of a group's bit with each of the other value."""
        cdef const Program* p = &self.state.p
        cdef int32_t group = p.group_of[bit], place, resource
        cdef int32_t first = self.state.groups.start[group]
        cdef int32_t end = self.state.groups.start[group + 1]
        cdef bint one = self.state.bits[bit]
        cdef bint separable = p.n_columns == p.n and not self.entangled[group]
        cdef Move move
        if one:
            first += self.state.groups.ones[group]
        else:
            end = first + self.state.groups.ones[group]
        move.bits[not one] = bit
        for place in range(first, end):
            move.size, move.bits[one] = 2, self.state.groups.bits[place]
            resource = p.resource_of[move.bits[1]]
            if resource >= 0 and self.state.is_tight(resource) and self.state.add_exchange(&move):
                self.weigh(&move, False)
            else:
                self.weigh(&move, separable)
        self.state.work += 6 * (end - first)

    cdef inline void weigh(self, const Move* move, bint separable) noexcept nogil:
        """Make a move the chosen one if it is the best so far. If `separable`, its bits share no
        row, so their scores add up."""
        cdef int64_t gain = self.state.field_change(move)
        cdef double value = gain
        cdef int32_t i
        cdef bint tabu = False
        if separable:
            for i in range(move.size):
                value += self.state.score(move.bits[i])
        else:
            value += self.state.column_change(move)
        if value > self.least:
            return
        for i in range(move.size):
            tabu |= self.tabu_until[move.bits[i]] > self.steps
        # Aspiration: even with its penalty, the move leads below the best.
        if tabu and not (value - gain + self.penalty <= 1e-9 * self.penalty
                         and self.state.cost + gain < self.state.best.cost):
            return
        self.ties = self.ties + 1 if value == self.least else 1
        self.least = value
        if self.ties == 1 or random_below(&self.state.random, self.ties) == 0:
            self.chosen.size = move.size
            for i in range(move.size):
                self.chosen.bits[i] = move.bits[i]
