"""A quadratic assignment problem as the kernels read it."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.objective_map import ObjectiveMap
from optimkit._core.problem import Solution
from optimkit._core.search import Search
from optimkit._forms.incumbent import ScaledIncumbent
from optimkit._problems.programs.qap import QAP

#: No cost is larger in magnitude, so that doubles hold whole ones exactly.
MOST_COST = 2**50


@dataclass(frozen=True, eq=False)
class Flows:
    """With the others where they are, facility i costs ``linear[i, a]`` at location a, plus the
    sum over t and j of ``flows[t, j, i] * distances[t, p[j], a]``.

    There is one t if either matrix is symmetric, and otherwise two. The diagonals are 0. The type
    is int32 where that holds the cost of any swap, and otherwise float64.
    """

    flows: NDArray[Any]
    distances: NDArray[Any]
    linear: NDArray[Any]
    #: Each matrix plus its transpose.
    both_flows: NDArray[Any]
    both_distances: NDArray[Any]
    objective: ObjectiveMap

    @classmethod
    def of(cls, problem: QAP) -> "Flows":
        flow, distance, linear = (
            matrix.astype(float) for matrix in (problem.flow, problem.distance, problem.linear)
        )
        integral = problem.flow.dtype.kind == "i"
        objective = ObjectiveMap(1, integral)
        if not integral or problem._magnitude() > MOST_COST / 16:
            power = MOST_COST.bit_length() - 5 - math.frexp(problem._magnitude())[1]
            own = -math.frexp(np.abs(flow).max(initial=0))[1]
            flow, linear = np.ldexp(flow, own), np.ldexp(linear, power)
            distance = np.ldexp(distance, power - own) if flow.any() else 0 * distance
            unit = Fraction(2) ** -power
            objective = ObjectiveMap(1, integral, 0, unit, unit * MOST_COST / 2**30, relaxed=True)
        linear += np.outer(flow.diagonal(), distance.diagonal())
        np.fill_diagonal(flow, 0)
        np.fill_diagonal(distance, 0)
        both = flow + flow.T, distance + distance.T
        flows, distances = [flow, flow.T], [distance, distance.T]
        if np.array_equal(distance, distance.T):
            flows, distances = [both[0]], [distance]
        elif np.array_equal(flow, flow.T):
            flows, distances = [flow], [both[1]]
        busiest = max((np.abs(flow) + np.abs(flow.T)).sum(axis=1).max(initial=0), 1)
        largest = busiest * max(np.abs(distance).max(initial=0), 1) + np.abs(linear).max(initial=0)
        dtype = np.int32 if objective.exact and 16 * largest < 2**31 else np.float64
        arrays: Any = [np.ascontiguousarray(x, dtype) for x in (flows, distances, linear, *both)]
        return cls(*arrays, objective=objective)  # type: ignore[misc]

    def lift(self, locations: NDArray[np.int32]) -> Solution:
        return locations.astype(np.int64)

    def project(self, solution: Solution) -> NDArray[np.int32]:
        """The same permutation; if locations repeat, one that keeps their order."""
        return np.argsort(np.argsort(solution, kind="stable")).astype(np.int32)

    def cost(self, locations: NDArray[np.int32]) -> int:
        pairs = self.flows * self.distances[:, locations][:, :, locations].astype(float)
        return round(pairs.sum() / 2 + self.linear[np.arange(len(locations)), locations].sum())

    def incumbent(self, search: Search) -> "ScaledIncumbent[Flows]":
        return ScaledIncumbent(self, search, -MOST_COST, MOST_COST)
