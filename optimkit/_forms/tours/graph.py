"""Every TSP as one thing: a closed tour on a symmetric graph with integer costs and fixed edges.

- An open path gets one more city, the hub, at no cost from every other. A given start or end is a
  fixed edge to it.
- An asymmetric problem gets two nodes a city, one to leave by and one to enter by, joined by a
  fixed edge (Jonker and Volgenant).
- A missing edge costs more than any tour that has none.
"""

from copy import copy
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._core.objective_map import ObjectiveMap
from optimkit._core.problem import Objective, Solution
from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._forms.incumbent import ScaledIncumbent
from optimkit._forms.tours._costs import Costs
from optimkit._forms.tours.matrix import Shortening, scale_matrix
from optimkit._forms.tours.points import scale_points
from optimkit._problems.tsp import TSP

#: Nodes of a TourGraph; a tour lists them all in order.
Nodes: TypeAlias = NDArray[np.int32]

#: A leg of more than this many times a tour's median is an outlier.
OUTLIER = 1000


@dataclass(frozen=True)
class TourGraph:
    """A TSP of at least two cities, lowered. Threads may share it."""

    problem: TSP
    costs: Costs
    objective: ObjectiveMap
    #: The city of each node; ``problem.n`` is the hub, which comes last. Nearby points get nearby
    #: nodes, for the cache's sake. The nodes of a matrix keep its order, twice over if asymmetric.
    cities: NDArray[np.int64]
    #: The nodes to which each node has fixed edges, padded with -1.
    partners: Nodes
    #: A row a node but the hub, near in Euclidean distance where costs are low; None for a matrix.
    points: NDArray[np.float64] | None

    @property
    def size(self) -> int:
        return len(self.cities)

    def leg_costs(self, tour: Nodes) -> NDArray[np.int64]:
        return self.costs.between(tour, np.roll(tour, -1))

    def cost(self, tour: Nodes) -> int:
        """A tour uses a missing edge if this is ``costs.missing`` or more."""
        return int(self.leg_costs(tour).sum())

    def usual_cost(self, tour: Nodes) -> int:
        """The cost of a tour without its missing edges, and with its outliers cut down.

        It is the scale of what a search can gain: a few long legs between islands are no guide.
        """
        legs = self.leg_costs(tour)
        legs = legs[(legs > 0) & (legs < self.costs.missing)]
        if not len(legs):
            return 0
        median = int(np.partition(legs, len(legs) // 2)[len(legs) // 2])
        return int(legs.clip(0, min(OUTLIER * median, self.costs.missing)).sum())

    def incumbent(self, search: Search) -> "ScaledIncumbent[TourGraph]":
        """The incumbent of a search, which takes only tours that have all the fixed edges."""
        return ScaledIncumbent(self, search, 0, self.costs.missing)

    def lift(self, tour: Nodes) -> Solution:
        """The problem's solution for a tour that has all the fixed edges."""
        problem, order = self.problem, self.cities[tour]
        if not problem.symmetric:
            half = self.size // 2
            entering = np.argmax(tour == half)
            forward = tour[(entering + 1) % self.size] == 0
            order = order[tour < half][:: 1 if forward else -1]
        first = (problem.start or 0) if problem.closed else problem.n
        at = np.argmax(order == first)
        order = np.concatenate([order[at + (not problem.closed) :], order[:at]])
        if problem.start not in (None, order[0]) or problem.end not in (None, order[-1]):
            return order[::-1].copy()
        return order

    def project(self, solution: Solution) -> Nodes:
        """The tour for an order of the cities. It lacks the fixed edges that the order lacks."""
        order = solution if self.problem.closed else np.append(solution, self.problem.n)
        if self.problem.symmetric:
            nodes = np.empty(self.size, np.int32)
            nodes[self.cities] = np.arange(self.size)
            return nodes[order]
        return np.column_stack([order + self.size // 2, order]).ravel().astype(np.int32)


def tour_graph(problem: TSP, *, plain: bool = False) -> Task[TourGraph]:
    """The graph of a problem with at least two cities, built once and kept with it.

    If `plain`, costs follow the distances edge by edge, and not only in their sum over a tour.
    """
    shortening = Shortening.NOTHING if plain and problem.points is None else Shortening.ISLANDS
    return problem._cached(("tour graph", shortening), lambda: _lower(problem, shortening, None))


def graph_within(problem: TSP, longest: Objective, shortening: Shortening) -> Task[TourGraph]:
    """A graph, on a matrix, that spends all its bits on the tours of at most this length."""
    if problem.matrix is None:
        problem = copy(problem)
        problem._set(matrix=problem.to_matrix(), points=None, metric=None)
    return _lower(problem, shortening, longest)


def _lower(problem: TSP, shortening: Shortening, longest: Objective | None) -> Task[TourGraph]:
    problem = copy(problem)  # A reference back would keep both until a garbage collection.
    count = problem.n + (not problem.closed)
    cities = np.arange(count)
    edges = np.array(problem._required_edges(), dtype=np.int64).reshape(-1, 2)
    if problem.matrix is None:
        order, points, objective, formula = yield from scale_points(problem)
        cities[: problem.n] = order
        nodes = np.empty_like(cities)
        nodes[cities] = np.arange(count)
        partners = _partners(count, nodes[edges])
        costs = Costs.of_points(partners, points, *formula)
        return TourGraph(problem, costs, objective, cities, partners, points)
    matrix, objective, missing = yield from scale_matrix(problem, shortening, longest)
    if not problem.symmetric:
        edges = np.concatenate([np.column_stack([cities, cities]), edges])
        edges[:, 1] += count
        cities = np.tile(cities, 2)
    partners = _partners(len(cities), edges)
    costs = Costs.of_matrix(partners, matrix, missing)
    return TourGraph(problem, costs, objective, cities, partners, None)


def _partners(size: int, edges: NDArray[Any]) -> Nodes:
    partners = np.full((size, 2), -1, np.int32)
    ends, others = np.concatenate([edges, edges[:, ::-1]]).T
    first = np.unique(ends, return_index=True)[1]
    sides = np.ones_like(ends)
    sides[first] = 0
    partners[ends, sides] = others
    return partners
