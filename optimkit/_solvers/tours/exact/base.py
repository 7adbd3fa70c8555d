"""What the exact tour solvers share: tiny problems, a first tour, and the end of a proof."""

from abc import abstractmethod
from contextlib import closing
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from optimkit._core.nested import Nested
from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._core.solver import Solver
from optimkit._forms.tours.graph import Nodes, TourGraph, graph_within, tour_graph
from optimkit._forms.tours.matrix import Shortening
from optimkit._forms.tours.units import LONGEST_TOUR
from optimkit._problems.tsp import TSP
from optimkit._solvers.tours.exact.cities import MOST_DENSE
from optimkit._solvers.tours.exact.paths import settle_near_ties
from optimkit._solvers.tours.exact.proof import Proof
from optimkit._solvers.tours.local.base import try_every_order
from optimkit._solvers.tours.local.greedy import starting_tour
from optimkit._solvers.tours.local.lin_kernighan import LinKernighan

#: Up to this many cities, every order is tried.
FEW_CITIES = 3
#: The most kicks that find a tour to scale coarse costs by.
SCALING_KICKS = 200
#: Costs are scaled anew if the best tour leaves this factor of their range unused.
SPARE_FACTOR = 256
#: Up to this many points get a matrix, if a few legs make their tour this many times longer.
MOST_IN_MATRIX, ISLAND_FACTOR = 1200, 10


@dataclass(frozen=True, kw_only=True, repr=False)
class TourProver(Solver):
    """A solver that rules out every tour of a TourGraph within a proof's cutoff."""

    _problems: ClassVar = (TSP,)
    _parallel: ClassVar = False
    _most_cities: ClassVar = MOST_DENSE

    def _check_problem(self, problem: Any) -> None:
        super()._check_problem(problem)
        if problem.n > self._most_cities:
            raise ValueError(
                f"{self._name} takes at most {self._most_cities:,} cities, not {problem.n:,}: "
                "ok.solve gives a tour and a bound at any size"
            )

    def _prepare(self, problem: TSP) -> Task[TourGraph | None]:
        if problem.n <= FEW_CITIES:
            return None
        return (yield from tour_graph(problem))

    def _search(self, graph: TourGraph | None, search: Search) -> Task[None]:
        if graph is None:
            try_every_order(search)
            return
        proof = Proof(graph, search)
        proof.prove(0)
        tour = yield from starting_tour(graph, search.initial)
        proof.offer(tour)
        yield
        if (graph.partners[:, 1] >= 0).all() or lacks_fixed_edge(graph.problem):
            proof.conclude(proof.ceiling)
            return
        if graph.objective.relaxed or proof.is_coarse:
            yield from improve(proof, tour, min(graph.problem.n, SCALING_KICKS))
        sharper = yield from _sharpened(proof, Shortening.ISLANDS)
        while not search.incumbent.settled:
            if sharper and search.best:
                proof, tour = sharper, sharper.graph.project(search.best.solution)
            yield from self._rule_out(proof, tour)
            proof.prove(proof.cutoff + 1)
            if search.incumbent.settled:
                return
            if not (sharper := (yield from _sharpened(proof, Shortening.POTENTIALS))):
                break
        if not search.incumbent.settled and graph.problem.n <= MOST_DENSE:
            yield from settle_near_ties(proof)

    @abstractmethod
    def _rule_out(self, proof: Proof, tour: Nodes) -> Task[None]:
        """Offer tours until none is left within the cutoff. `tour` has been offered."""


def _sharpened(proof: Proof, shortening: Shortening) -> Task[Proof | None]:
    """The proof on costs that are scaled to the best tour, if that gives them more bits."""
    graph, best = proof.graph, proof.search.best
    if best is None:
        return None
    proof.adopt()
    if graph.points is not None:
        usual = graph.usual_cost(graph.project(best.solution))
        wanted = graph.size <= MOST_IN_MATRIX and 0 < ISLAND_FACTOR * usual < proof.cheapest
    else:
        wasteful = SPARE_FACTOR * graph.size * proof.cheapest < LONGEST_TOUR
        wanted = graph.objective.relaxed or (wasteful and not graph.objective.exact)
    if not wanted:
        return None
    sharper = yield from graph_within(graph.problem, best.objective, shortening)
    gains = graph.objective.relaxed or 4 * sharper.objective.unit <= graph.objective.unit
    return Proof(sharper, proof.search) if gains else None


def improve(proof: Proof, tour: Nodes, kicks: int) -> Task[None]:
    """Offer what chained Lin-Kernighan makes of a tour. Its kicks do not count as steps."""
    initial = proof.graph.lift(tour)
    nested = Nested(proof.search, LinKernighan(), max_steps=kicks, initial=initial, counted=False)
    with closing(nested):
        yield from nested.run()


def lacks_fixed_edge(problem: TSP) -> bool:
    return not np.isfinite(problem.distance(*problem.fixed_edges.T)).all()
