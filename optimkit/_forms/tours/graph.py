"""Every TSP as one thing: a closed tour on a symmetric graph with integer costs and fixed edges.

- An open path gets one more city, the hub, at no cost from every other. A given start or end is a
  fixed edge to it.
- An asymmetric problem gets two nodes a city, one to leave by and one to enter by, joined by a
  fixed edge (Jonker and Volgenant).
- A missing edge costs more than any tour that has none.
"""

import math
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._core.problem import Objective, Solution
from optimkit._core.slices import Task
from optimkit._forms.tours._costs import Costs
from optimkit._forms.tours.distances import Scaling, scale_matrix, scale_points
from optimkit._problems.tsp import TSP

#: Nodes of a TourGraph; a tour lists them all in order.
Nodes: TypeAlias = NDArray[np.int32]


@dataclass(frozen=True)
class TourGraph:
    """A TSP of at least two cities, lowered. Threads may share it."""

    problem: TSP
    costs: Costs
    scaling: Scaling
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

    def length(self, tour: Nodes) -> int:
        """The cost of a tour. It uses a missing edge if that is ``costs.missing`` or more."""
        return int(self.costs.between(tour, np.roll(tour, -1)).sum())

    def objective(self, length: int) -> Objective:
        """The objective of a tour of this cost: exactly so if ``scaling.exact``."""
        value = length / self.scaling.scale + self.offset
        return round(value) if self.problem._integral else float(value)

    def longest_length(self, objective: Objective) -> int:
        """A cost that no tour with this objective or a better one exceeds."""
        if math.isinf(objective):
            return -1 if objective < 0 else self.costs.missing - 1
        length = math.floor((Fraction(objective) - self.offset) * self.scaling.scale)
        if not self.scaling.exact:
            length += self.size + (abs(length) >> 44)
        return max(min(length, self.costs.missing - 1), -1)

    @property
    def offset(self) -> Fraction:
        return Fraction(self.scaling.shift) * (self.problem.n - (not self.problem.closed))

    def to_solution(self, tour: Nodes) -> Solution:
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

    def to_tour(self, solution: Solution) -> Nodes:
        """The tour for an order of the cities. It lacks the fixed edges that the order lacks."""
        order = solution if self.problem.closed else np.append(solution, self.problem.n)
        if self.problem.symmetric:
            nodes = np.empty(self.size, np.int32)
            nodes[self.cities] = np.arange(self.size)
            return nodes[order]
        return np.column_stack([order + self.size // 2, order]).ravel().astype(np.int32)


def tour_graph(problem: TSP) -> Task[TourGraph]:
    """The graph of a problem with at least two cities, built once and kept with it."""
    # The graph gets a shallow copy: a reference back would keep both until a garbage collection.
    return problem._cached("tour graph", lambda: _lower(copy(problem)))


def _lower(problem: TSP) -> Task[TourGraph]:
    count = problem.n + (not problem.closed)
    cities = np.arange(count)
    edges = np.array(problem._required_edges(), dtype=np.int64).reshape(-1, 2)
    if problem.matrix is None:
        order, points, scaling, formula = yield from scale_points(problem)
        cities[: problem.n] = order
        nodes = np.empty_like(cities)
        nodes[cities] = np.arange(count)
        partners = _partners(count, nodes[edges])
        costs = Costs.of_points(partners, points, *formula)
        return TourGraph(problem, costs, scaling, cities, partners, points)
    matrix, scaling, missing = yield from scale_matrix(problem)
    if not problem.symmetric:
        edges = np.concatenate([np.column_stack([cities, cities]), edges])
        edges[:, 1] += count
        cities = np.tile(cities, 2)
    partners = _partners(len(cities), edges)
    costs = Costs.of_matrix(partners, matrix, missing)
    return TourGraph(problem, costs, scaling, cities, partners, None)


def _partners(size: int, edges: NDArray[Any]) -> Nodes:
    partners = np.full((size, 2), -1, np.int32)
    ends, others = np.concatenate([edges, edges[:, ::-1]]).T
    first = np.unique(ends, return_index=True)[1]
    sides = np.ones_like(ends)
    sides[first] = 0
    partners[ends, sides] = others
    return partners
