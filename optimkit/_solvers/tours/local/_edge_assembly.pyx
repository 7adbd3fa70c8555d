"""Edge assembly crossover, with selection by length and entropy.

A crossover splits the difference between the tours A and B into AB-cycles, and tries each on A in
turn. A change is kept if it shortens A by more than the `price` of the entropy that it costs the
population. Nagata and Kobayashi rank a few children by the same ratio; a price lets most cycles
be turned down unbuilt, and many be kept from one crossover.
"""

cimport cython
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint64_t
from libcpp.algorithm cimport count
from libcpp.vector cimport vector

from optimkit._core._random cimport random_below
from optimkit._forms.tours._costs cimport Costs
from optimkit._solvers.tours.local._ab_cycles cimport ABCycles, Cycle
from optimkit._solvers.tours.local._offspring cimport Offspring
from optimkit._solvers.tours.local._population cimport Edge, Member, Population, holds
from optimkit._solvers.tours.local._tour_kernel cimport TourKernel


@cython.final
cdef class Evolution(TourKernel):
    """Evolves a full population. A step is a crossover."""

    cdef public double price            # the length that a unit of entropy is worth
    cdef public int32_t largest_block   # the most cycles to try together
    cdef readonly int64_t last_gain     # the last step that shortened a tour
    cdef Population population
    cdef ABCycles cycles
    cdef Offspring offspring
    cdef vector[int32_t] turns          # the tours in this generation's order
    cdef int32_t index, mate            # of A and B
    cdef vector[int32_t] block          # the cycles being tried together
    cdef vector[int32_t] exits          # scratch
    cdef int32_t untried                # cycles of the crossover under way

    def __init__(self, Costs costs, candidates, uint64_t seed, Population population):
        TourKernel.__init__(self, costs, candidates, seed)
        self.population = population
        self.cycles = ABCycles(costs.size)
        self.offspring = Offspring(costs, candidates)
        self.turns = range(population.count)

    cdef int run(self) except -1 nogil:
        while self.may_continue():
            if not self.untried:
                self.pair_parents()
            if self.untried:
                self.untried -= 1
                self.try_cycle(self.untried)
            if not self.untried:
                self.finish_crossover()
            self.work_left -= self.offspring.work
            self.offspring.work = 0
        return 0

    cdef int pair_parents(self) except -1 nogil:
        cdef int32_t i, other, tours = self.turns.size(), turn = self.steps % tours
        for i in range(tours - 1 if turn == 0 else 0):
            other = i + random_below(&self.random, tours - i)
            self.turns[i], self.turns[other] = self.turns[other], self.turns[i]
        self.index, self.mate = self.turns[turn], self.turns[(turn + 1) % tours]
        self.work_left -= self.cycles.find(self.population.member(self.index),
                                           self.population.member(self.mate), &self.random)
        self.untried = self.cycles.count()
        return 0

    cdef void finish_crossover(self) noexcept nogil:
        cdef int32_t i
        cdef Member tour = self.population.member(self.index)
        self.steps += 1
        if self.population.lengths[self.index] < self.best_length:
            for i in range(self.size):
                self.best[i] = tour.order[i]
            self.kept_best(self.population.lengths[self.index])

    cdef int try_cycle(self, int32_t seed) except -1 nogil:
        """Apply a cycle to A if that is worth its price, or else a block of cycles around it."""
        cdef Cycle cycle = self.cycles.cycle(seed)
        cdef int64_t gain = self.cycle_gain(cycle), entropy = 0, patches
        cdef double surplus
        if gain < 0 or not applies(self.population.member(self.index), cycle):
            return 0
        self.block.clear()
        while True:
            self.block.push_back(seed)
            entropy += self.cycle_entropy(cycle)
            # Patches seldom gain length, so most blocks can be turned down before any is sought.
            surplus = gain + self.price * entropy
            if surplus < 0 and self.block.size() == 1:
                return 0
            self.assemble()
            seed = self.next_cycle()
            if surplus >= 0 and gain >= 0:
                patches = self.offspring.join_subtours(<int64_t>min(surplus, <double>gain) + 1)
                if self.is_worth(gain - patches):
                    return self.accept(gain - patches)
            if seed < 0:
                return 0
            cycle = self.cycles.cycle(seed)
            gain += self.cycle_gain(cycle)

    cdef int assemble(self) except -1 nogil:
        """Make the offspring of A and the block, with its subtours."""
        cdef int32_t index
        self.offspring.begin(self.population.member(self.index))
        for index in self.block:
            self.offspring.exchange(self.cycles.cycle(index).nodes, self.cycles.cycle(index).count)
        return self.offspring.find_subtours()

    cdef int32_t next_cycle(self) except -2 nogil:
        """The shortest cycle that leaves the least subtour, or -1 if the block is not to grow."""
        cdef int32_t tail, index, chosen = -1, shortest = INT32_MAX
        cdef Cycle cycle
        if <int32_t>self.block.size() >= self.largest_block or self.offspring.sizes.size() == 1:
            return -1
        self.offspring.list_exits(self.population.member(self.mate), self.exits)
        for tail in self.exits:
            index = self.cycles.owners[tail]
            if index >= self.cycles.count() or count(self.block.begin(), self.block.end(), index):
                continue
            cycle = self.cycles.cycle(index)
            if cycle.count < shortest and applies(self.offspring.parent, cycle):
                chosen, shortest = index, cycle.count
        return chosen

    cdef bint is_worth(self, int64_t gain) noexcept nogil:
        """Whether the offspring, shorter than A by `gain`, should replace it."""
        if gain < 0 or self.offspring.removed.empty():
            return False
        return gain + self.price * self.offspring_entropy() >= 0

    cdef int64_t cycle_gain(self, Cycle cycle) noexcept nogil:
        cdef int32_t i, previous = cycle.nodes[cycle.count - 1]
        cdef int64_t gain = 0
        for i in range(0, cycle.count, 2):
            gain += self.costs.cost(cycle.nodes[i], cycle.nodes[i + 1])
            gain -= self.costs.cost(previous, cycle.nodes[i])
            previous = cycle.nodes[i + 1]
        self.work_left -= 10 * cycle.count
        return gain

    cdef int64_t cycle_entropy(self, Cycle cycle) noexcept nogil:
        cdef int32_t i, previous = cycle.nodes[cycle.count - 1]
        cdef int64_t change = 0
        for i in range(0, cycle.count, 2):
            change += self.swap_entropy(Edge(cycle.nodes[i], cycle.nodes[i + 1]),
                                        Edge(previous, cycle.nodes[i]))
            previous = cycle.nodes[i + 1]
        return change

    cdef int64_t offspring_entropy(self) noexcept nogil:
        cdef int64_t change = 0
        cdef size_t i
        for i in range(self.offspring.removed.size()):
            change += self.swap_entropy(self.offspring.removed[i], self.offspring.added[i])
        return change

    cdef inline int64_t swap_entropy(self, Edge removed, Edge added) noexcept nogil:
        """The entropy that the population gains if A swaps one edge for another."""
        self.work_left -= 15
        return (self.population.rarity[self.population.holders(added)]
                - self.population.rarity[self.population.holders(removed) - 1])

    cdef int accept(self, int64_t gain) except -1 nogil:
        cdef Edge edge
        for edge in self.offspring.removed:
            self.population.change(edge, -1)
        for edge in self.offspring.added:
            self.population.change(edge, 1)
        self.offspring.replace_parent()
        self.population.lengths[self.index] = self.population.lengths[self.index] - gain
        if gain > 0:
            self.last_gain = self.steps
        return 0


cdef inline bint applies(Member tour, Cycle cycle) noexcept nogil:
    """Whether the cycle still alternates on the tour, which may have changed since."""
    cdef int32_t i, previous = cycle.nodes[cycle.count - 1]
    for i in range(0, cycle.count, 2):
        if holds(tour, previous, cycle.nodes[i]):
            return False
        previous = cycle.nodes[i + 1]
        if not holds(tour, cycle.nodes[i], previous):
            return False
    return True
