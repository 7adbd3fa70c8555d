"""From the integer costs of a TourGraph to claims about the problem's own distances."""

import math
from fractions import Fraction

import numpy as np

from optimkit.core.problem import Objective
from optimkit.core.search import Found, Search
from optimkit.solvers.tours.graph import Nodes, TourGraph
from optimkit.solvers.tours.scaling import LONGEST_TOUR

#: With float distances, a proof allows a tour shorter by this share of the best one's length.
TOLERANCE = 1e-9


def objective_bound(graph: TourGraph, cost: int, less: Objective = 0) -> Objective:
    """A bound on the objective of the tours that cost at least `cost`, `less` some distance."""
    if cost >= graph.costs.missing:
        return math.inf
    cost = max(cost, 0)
    if not graph.scaling.exact:
        cost -= cost >> 48  # Costs are rounded down, but from floats that may have been rounded up.
    value = cost / graph.scaling.scale + graph.offset - Fraction(less)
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
