"""What the tour heuristics share: small cases, and reporting a kernel's tours."""

from abc import abstractmethod
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from optimkit._core.search import Search
from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._core.solver import Solver
from optimkit._forms.tours.graph import Nodes, TourGraph, tour_graph
from optimkit._problems.tsp import TSP
from optimkit._solvers.tours.local._tour_kernel import TourKernel
from optimkit._solvers.tours.local.greedy import greedy_tour, starting_tour

#: Up to this many cities, every order is tried.
FEW_CITIES = 4


@dataclass(frozen=True, kw_only=True, repr=False)
class TourHeuristic(Solver):
    """A solver that improves a first tour of a TourGraph."""

    _problems = (TSP,)

    def _prepare(self, problem: TSP) -> Task[TourGraph | None]:
        if problem.n <= FEW_CITIES:
            return None
        graph = yield from tour_graph(problem)
        yield from greedy_tour(graph)
        return graph

    def _search(self, prepared: TourGraph | None, search: Search) -> Task[None]:
        if prepared is None:
            try_every_order(search)
            return
        tour = yield from starting_tour(prepared, search.initial)
        yield
        offer_tour(search, prepared, tour, prepared.length(tour))
        yield
        if (prepared.partners[:, 1] >= 0).all():
            _prove_best(search)
        else:
            yield from self._improve(prepared, tour, search)

    @abstractmethod
    def _improve(self, graph: TourGraph, tour: Nodes, search: Search) -> Task[None]:
        """Search on from a tour that has been offered, and whose edges are not all fixed."""


def offer_tour(search: Search, graph: TourGraph, tour: Nodes, length: int) -> None:
    """Report a tour that has all the fixed edges, unless it uses a missing one."""
    if length >= graph.costs.missing:
        return
    if graph.points is None and not graph.scaling.exact:
        search.offer(graph.to_solution(tour))  # Huge costs may be understated, so evaluate it.
    elif search.improves(objective := graph.objective(length)):
        search.offer(graph.to_solution(tour), objective)


def drive_tours(
    search: Search, graph: TourGraph, kernel: TourKernel, steps: int = NO_STEP_LIMIT
) -> Task[None]:
    """Run a kernel as `Search.drive` does, and report its tours."""
    kernel.goal = graph.longest_length(search.goal)
    return search.drive(
        kernel, lambda: offer_tour(search, graph, kernel.best_tour, kernel.best_length), steps
    )


def try_every_order(search: Search) -> None:
    problem = search.problem
    for order in permutations(range(problem.n)):
        search.offer(problem._as_solution(np.array(order, dtype=np.int64)))
    _prove_best(search)


def _prove_best(search: Search) -> None:
    """Having seen every tour, claim the best. Infeasibility is left to the exact solvers."""
    if search.best is not None:
        search.prove_best()
