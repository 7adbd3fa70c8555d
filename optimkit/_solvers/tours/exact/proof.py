"""From the integer costs of a TourGraph to claims about the problem's own distances."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from optimkit._core.problem import Objective
from optimkit._core.search import TOLERANCE, Found, Search
from optimkit._core.slices import LONGEST_SLICE, Task, advance_for
from optimkit._forms.tours.distances import LONGEST_TOUR
from optimkit._forms.tours.graph import Nodes, TourGraph
from optimkit._solvers.tours.exact._prover import Prover


def objective_bound(graph: TourGraph, cost: int, less: Objective = 0) -> Objective:
    """A bound on the objective of the tours that cost at least `cost`, `less` some distance."""
    if cost >= graph.costs.missing:
        return math.inf
    if not graph.scaling.exact:
        # Costs are rounded down, but from floats that may be above the problem's own: by a few
        # parts in 2^53, or for the very smallest by their spacing.
        cost -= (cost >> 48) + (graph.size * math.floor(graph.scaling.scale) >> 1074)
    value = max(cost, 0) / graph.scaling.scale + graph.offset - Fraction(less)
    return math.ceil(value) if graph.problem._integral else float(value)


class Proof:
    """What a search must still rule out, given its best tour and its target."""

    def __init__(self, graph: TourGraph, search: Search) -> None:
        self.graph = graph
        self.search = search
        self._found: Found | None = None
        # The cutoffs that let pass the tours that cost less than any offered; those that may be
        # better than the best; and those that may meet the target.
        every = min(graph.costs.missing, 2 * LONGEST_TOUR) - 1
        self._cheaper = self._better = self._on_target = every
        if (target := search.limits.target) is not None:
            # A length a little above a float target may round to it.
            whole = graph.problem._integral
            self._on_target = graph.longest_length(target if whole else _above(target))

    @property
    def cutoff(self) -> int:
        """The greatest cost that a search looks for. Each tour that it offers lowers this."""
        return min(self.near_cutoff, self._cheaper)

    @property
    def near_cutoff(self) -> int:
        """No tour that matters costs more.

        It exceeds `cutoff` only where costs are so coarse that a tour may cost more than one
        already seen, and yet be shorter.
        """
        if self.search.best is not self._found:
            self._take_best()
        return min(self._better, self._on_target)

    def offer(self, tour: Nodes) -> None:
        """Report a tour that has the fixed edges. It may use missing ones, or be no better."""
        self._cheaper = min(self._cheaper, self.graph.length(tour) - 1)
        self.search.offer(self.graph.to_solution(tour))

    def prove(self, cost: int) -> None:
        """Report that no tour within `cutoff` costs less than this."""
        cutoff = self.cutoff
        if cost > cutoff and cutoff >= self.near_cutoff:
            self.conclude()
        else:
            self.search.prove(objective_bound(self.graph, min(cost, cutoff + 1)))

    def conclude(self) -> None:
        """Report that no tour within `near_cutoff` beats the best."""
        search, target = self.search, self.search.limits.target
        if target is None or self.near_cutoff == self._better:
            search.prove_best()
            return
        search.prove(objective_bound(self.graph, self._on_target + 1))
        if math.isfinite(target) and search.improves(target):
            search.prove(math.floor(target) + 1 if self.graph.problem._integral else _above(target))

    def drive(
        self, kernel: Prover, to_tour: Callable[[Nodes], Nodes], *, near: bool = False
    ) -> Task[None]:
        """Run a tree search to its end, passing on its tours and bounds.

        With `near` it searches up to `near_cutoff`, and only its tours are passed on.
        """
        search = self.search
        while not kernel.done:
            kernel.cutoff = self.near_cutoff if near else self.cutoff
            before = kernel.steps
            advance_for(kernel, LONGEST_SLICE, search.step_cap - search.steps)
            search.steps += kernel.steps - before
            if (tour := kernel.take_tour()) is not None:
                self.offer(to_tour(tour))
            if not near:
                self.prove(kernel.bound)
            yield

    def _take_best(self) -> None:
        graph, problem, found = self.graph, self.graph.problem, self.search.best
        assert found is not None
        self._found = found
        cost = graph.length(graph.to_tour(found.solution))
        best = found.verified(problem)
        self._cheaper = min(self._cheaper, cost - 1)
        # All that is assumed of costs is that none overstates its distance.
        if problem._integral:
            self._better = graph.longest_length(best - 1)
        else:
            allowed = np.abs(problem.distance(*problem._legs(found.solution)) * TOLERANCE).sum()
            needed = graph.longest_length(best - 0.99 * float(allowed))
            self._better = max(needed, cost - int(cost * TOLERANCE) - 1)


def _above(target: Objective) -> float:
    return math.nextafter(target, math.inf)
