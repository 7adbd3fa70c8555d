"""What the tour heuristics share: small cases, and reporting a kernel's tours."""

from abc import abstractmethod
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from optimkit._core.search import Search
from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._core.solver import Solver
from optimkit._forms.incumbent import ScaledIncumbent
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
            try_every_order(search, or_none=False)
            return
        incumbent = prepared.incumbent(search)
        tour = yield from starting_tour(prepared, search.initial)
        yield
        incumbent.offer(tour)
        yield
        if (prepared.partners[:, 1] >= 0).all():
            if search.best:
                incumbent.conclude(incumbent.ceiling)
        else:
            yield from self._improve(incumbent, tour)

    @abstractmethod
    def _improve(self, incumbent: ScaledIncumbent[TourGraph], tour: Nodes) -> Task[None]:
        """Search on from a tour that has been offered, and whose edges are not all fixed."""


def drive_tours(
    incumbent: ScaledIncumbent[TourGraph], kernel: TourKernel, steps: int = NO_STEP_LIMIT
) -> Task[None]:
    """Run a kernel as `Search.drive` does, and report its tours."""
    kernel.goal = incumbent.goal
    return incumbent.search.drive(
        kernel, lambda: incumbent.offer(kernel.best_tour.copy(), kernel.best_length), steps
    )


def try_every_order(search: Search, *, or_none: bool = True) -> None:
    """Prove the best tour; `or_none`, also that there is none, which heuristics never claim."""
    problem = search.problem
    orders = (np.array(order, np.int64) for order in permutations(range(problem.n)))
    tours = list(filter(problem.is_feasible, map(problem._as_solution, orders)))
    if tours or or_none:
        search.offer_all(tours)
