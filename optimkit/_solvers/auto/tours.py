"""``ok.solve`` for tours."""

import math
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from optimkit._core.nested import Nested
from optimkit._core.search import Search
from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._core.solver import Solver
from optimkit._forms.tours.graph import TourGraph
from optimkit._problems.tsp import TSP
from optimkit._solvers.auto.tour_proofs import with_proofs
from optimkit._solvers.tours.local.candidates import Candidates, nearest_candidates
from optimkit._solvers.tours.local.edge_assembly import EdgeAssembly
from optimkit._solvers.tours.local.lin_kernighan import LinKernighan
from optimkit._solvers.tours.local.two_opt import TwoOpt

#: Above this many cities, a good tour is worth having before the alpha candidates are ready.
LARGE = 500
#: The kicks that come before the first population of a smaller problem. They settle most tiny ones.
FIRST_KICKS = 100
#: The time left that makes alpha candidates pay, as a multiple of the time that TwoOpt took.
ALPHA_TIME = 3
#: The seconds a city from which populations do better than kicks.
BREEDING_SECONDS = 2.5e-4
#: If this share of a tour's edges have one length, kicks get this share of the time.
TIED_EDGES, TIED_SHARE = 0.9, 0.4


@dataclass(frozen=True, kw_only=True, repr=False)
class _HurriedLinKernighan(LinKernighan):
    """Makes do with the candidates that `TwoOpt` has found."""

    @property
    def _name(self) -> str:
        return "LinKernighan"

    def _find_candidates(self, graph: TourGraph, width: int) -> Task[Candidates]:
        return nearest_candidates(graph, TwoOpt().candidates)


@dataclass(frozen=True, kw_only=True, repr=False)
class _TourStrategy(Solver):
    """A quick tour, then `EdgeAssembly`, or `LinKernighan` where time is too short for it.

    The steps are theirs, added up, and ``stats["heuristic"]`` names the last to run. A bound is
    worked out beside them, and ``stats["proof"]`` holds the counters of any exact solver.
    """

    _problems = (TSP,)

    def _prepare(self, problem: TSP) -> Task[TourGraph | None]:
        return TwoOpt()._prepare(problem)

    def _search(self, prepared: TourGraph | None, search: Search) -> Task[None]:
        if search.problem.n <= LARGE:
            yield from _run(LinKernighan(), search, min(FIRST_KICKS, 2 * search.problem.n + 1))
            yield from with_proofs(prepared, search, _run(EdgeAssembly(), search))
            return
        yield from _run(TwoOpt(), search)
        if hurried := search.time_left() < ALPHA_TIME * (perf_counter() - search.started):
            heuristics = _run(_HurriedLinKernighan(), search)
        elif search.time_left() < BREEDING_SECONDS * search.problem.n:
            heuristics = _run(LinKernighan(), search)
        else:
            heuristics = _kick_then_breed(search)
        yield from with_proofs(prepared, search, heuristics, hurried=hurried)


def _kick_then_breed(search: Search) -> Task[None]:
    """`EdgeAssembly`, after `LinKernighan` if nearly all the edges of the first tour tie.

    On such a grid, kicks drift over the plateau to an optimum, which crossovers between equally
    long tours seldom find.
    """
    problem, seconds = search.problem, search.time_left()
    if isinstance(problem, TSP) and search.best and seconds < math.inf:
        lengths = problem.distance(*problem._legs(search.best.solution))
        if np.isclose(lengths, np.median(lengths), rtol=1e-6, atol=0).mean() >= TIED_EDGES:
            yield from _run(LinKernighan(), search, seconds=TIED_SHARE * seconds)
    yield from _run(EdgeAssembly(), search)


def _run(
    solver: Solver, search: Search, steps: int = NO_STEP_LIMIT, seconds: float = math.inf
) -> Task[None]:
    """Run a solver from the best tour so far."""
    nested = Nested(search, solver, initial=search.best.solution if search.best else search.initial)
    search.stats["heuristic"] = solver._name
    yield from nested.complete(steps=steps, seconds=seconds)
