"""A cover, independent set or clique problem, as a heaviest set in whole weights."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._core.problem import Objective, Solution
from optimkit._core.search import Search
from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._forms.graphs._adjacency import Adjacency, link
from optimkit._problems.graph_problems import MOST_COMPLEMENT_EDGES, MaxClique, VertexSetProblem
from optimkit._problems.numbers import chunks, weighted_sum
from optimkit._solvers.covers._set_search import SetSearch

Flags: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True)
class Packing:
    """Vertices with positive whole weights, of which a heaviest set with no `edges` is wanted.

    Vertices with a self-loop or no weight are left out. A clique problem has its complement's
    edges, unless it is `sparse`: then it has its own, and a heaviest clique is wanted.
    """

    problem: VertexSetProblem
    #: The problem's index of each vertex.
    vertices: NDArray[np.intp]
    edges: NDArray[np.int32]
    weights: NDArray[np.int64]
    #: The objective of the empty set, and what one unit of weight adds to it.
    base: Objective
    unit: Objective
    #: By how much rounding the weights may have changed the optimum.
    doubt: float
    sparse: bool

    @classmethod
    def of(cls, problem: VertexSetProblem) -> Task["Packing"]:
        usable, sparse = problem.weights > 0, is_sparse_clique(problem)
        if not isinstance(problem, MaxClique):
            usable &= ~problem._looped()
        yield
        vertices = np.flatnonzero(usable)
        count, pairs = (VertexSetProblem if sparse else type(problem))._constrained_pairs(problem)
        edges = yield from edges_among(problem.n, vertices, count, pairs)
        weights, unit, doubt = _whole_weights(problem.weights[vertices])
        base = weighted_sum(problem.weights if problem.sense == "min" else problem.weights[:0])
        unit = -unit if problem.sense == "min" else unit
        return cls(problem, vertices, edges, weights, base, unit, doubt, sparse)

    @property
    def smallest(self) -> float:
        return float(self.problem.weights[self.vertices].min()) if len(self.vertices) else 0.0

    def solution(self, chosen: Flags) -> Solution:
        solution = np.zeros(self.problem.n, np.bool_)
        solution[self.vertices] = chosen
        return ~solution if self.problem.sense == "min" else solution

    def chosen(self, solution: Solution) -> Flags:
        return solution[self.vertices] != (self.problem.sense == "min")

    def objective(self, weight: Objective) -> Objective:
        return self.base + self.unit * weight

    def offer(self, search: Search, chosen: Flags, weight: int) -> None:
        search.offer(lambda: self.solution(chosen), self.objective(weight), self.doubt)

    def goal(self, search: Search) -> int:
        """The least weight at which a set may meet the search's goal."""
        if abs(search.goal) == math.inf:
            return NO_STEP_LIMIT if search.goal * self.unit > 0 else 0
        weight = (Fraction(search.goal) - Fraction(self.base)) / Fraction(self.unit)
        return min(max(math.ceil(weight - Fraction(self.doubt / abs(self.unit))), 0), NO_STEP_LIMIT)

    def drive(self, search: Search, kernel: SetSearch, steps: int = NO_STEP_LIMIT) -> Task[None]:
        """Run a kernel whose vertices are these, and pass on what it finds."""
        kernel.goal = self.goal(search)
        return search.drive(
            kernel, lambda: self.offer(search, kernel.best_set(), kernel.best_weight), steps
        )


@dataclass(frozen=True)
class LinkedPacking:
    """A packing with its adjacency lists; for a sparse one, those of `order`'s later vertices."""

    packing: Packing
    graph: Adjacency
    #: The vertices, those with the fewest neighbours for their weight first.
    order: NDArray[np.int64]

    @classmethod
    def of(cls, problem: VertexSetProblem) -> Task["LinkedPacking"]:
        packing = yield from Packing.of(problem)
        graph = yield from link(packing.edges, packing.weights)
        order = order_by_promise(graph, 1 if packing.sparse else packing.weights)
        if packing.sparse:
            yield
            rank = np.empty(graph.n, np.int32)
            rank[order] = np.arange(graph.n)
            arcs = packing.edges.copy()
            for part in chunks(len(arcs)):
                backward = np.greater(*rank[arcs[part]].T)
                arcs[part][backward] = arcs[part][backward, ::-1]
                yield
            graph = yield from link(arcs, packing.weights, True)
        return cls(packing, graph, order)

    def offer_start(self, search: Search) -> Task[Flags]:
        """Offer and return a maximal independent set, which keeps what it can of the initial."""
        packing, initial = self.packing, search.initial
        wanted = np.zeros(self.graph.n, bool) if initial is None else packing.chosen(initial)
        start = yield from self.graph.extend(self.order, wanted.view(np.uint8))
        packing.offer(search, start, int(packing.weights @ start))
        return start

    def prove_clique_covers(self, search: Search) -> Task[None]:
        """Prove the bounds that greedy covers by cliques give, if the weights are exact."""
        # Vertices that were made together, and so numbered together, often form cliques.
        for order in () if self.packing.doubt else (np.arange(self.graph.n), self.order):
            search.prove(self.packing.objective((yield from self.graph.clique_cover_bound(order))))


def is_sparse_clique(problem: VertexSetProblem) -> bool:
    """Whether it is a clique problem whose complement would be far larger than its graph."""
    m = len(problem.graph.edges)
    missing = problem.n * (problem.n - 1) // 2 - m
    most = min(max(4 * m, 200_000), MOST_COMPLEMENT_EDGES)
    return isinstance(problem, MaxClique) and missing > most


def order_by_promise(graph: Adjacency, weights: NDArray[np.int64] | int) -> NDArray[np.int64]:
    # The top 16 bits of a positive float32 sort as it does, and NumPy sorts those in linear time.
    crowding = ((graph.degrees() + 1) / weights).astype(np.float32).view(np.uint32)
    return np.argsort((crowding >> 15).astype(np.uint16), kind="stable")


def edges_among(
    n: int, vertices: NDArray[Any], count: int, pairs: Iterable[NDArray[Any]]
) -> Task[NDArray[np.int32]]:
    """Those of at most `count` pairs that join two of `vertices`, as positions in that list."""
    position = np.full(n, -1, np.int32)
    position[vertices] = np.arange(len(vertices))
    edges, used = np.empty((count, 2), np.int32), 0
    for chunk in pairs:
        ends = position.take(chunk)
        first, second = ends.T
        if not (kept := (first >= 0) & (second >= 0) & (first != second)).all():
            ends = ends[kept]
        edges[used : used + len(ends)] = ends
        used += len(ends)
        yield
    return edges[:used]


def _whole_weights(weights: NDArray[Any]) -> tuple[NDArray[np.int64], Objective, float]:
    """Positive whole weights with a sum below 2^62, their unit, and the doubt that that leaves."""
    total = weighted_sum(weights)
    if isinstance(total, int):
        shift = max(total.bit_length() - 61, 0)
        return np.maximum(weights >> shift, 1), 1 << shift, (shift > 0) * 2.0**shift * len(weights)
    # At this size, sets of different whole weight also differ as floats.
    unit = max(total / 2**50, math.ulp(0))
    whole = np.maximum(np.rint(weights / unit), 1).astype(np.int64)
    return whole, unit, 2 * unit * (len(weights) + 8)
