"""``ok.solve`` for tours."""

from dataclasses import dataclass
from time import perf_counter

from optimkit.core.nested import Nested
from optimkit.core.search import Search
from optimkit.core.slices import NO_STEP_LIMIT, Task
from optimkit.core.solver import Solver
from optimkit.problems.tsp import TSP
from optimkit.solvers.tours.edge_assembly import EdgeAssembly
from optimkit.solvers.tours.graph import TourGraph
from optimkit.solvers.tours.lin_kernighan import LinKernighan
from optimkit.solvers.tours.two_opt import TwoOpt

#: Above this many cities, a good tour is worth having before the alpha candidates are ready.
LARGE = 2000
#: The kicks that come before the first population. They settle most small instances.
FIRST_KICKS = 100
#: Populations beat kicks given this many times as long as TwoOpt took, set-up included.
BREEDING_TIME = 25


@dataclass(frozen=True, kw_only=True, repr=False)
class _TourStrategy(Solver):
    """A quick tour, then `EdgeAssembly`, or `LinKernighan` where time is too short for it.

    The steps are theirs, added up, and ``stats["solver"]`` names the last to run.
    """

    _problems = (TSP,)

    def _prepare(self, problem: TSP) -> Task[TourGraph | None]:
        return TwoOpt()._prepare(problem)

    def _search(self, prepared: TourGraph | None, search: Search) -> Task[None]:
        started, large = perf_counter(), search.problem.n > LARGE
        if large:
            yield from _run(TwoOpt(), search)
        else:
            yield from _run(LinKernighan(), search, min(FIRST_KICKS, 2 * search.problem.n + 1))
        hurried = large and search.time_left() < BREEDING_TIME * (perf_counter() - started)
        yield from _run(LinKernighan() if hurried else EdgeAssembly(), search)


def _run(solver: Solver, search: Search, steps: int = NO_STEP_LIMIT) -> Task[None]:
    """Run a solver from the best tour so far."""
    nested = Nested(search, solver, initial=search.best.solution if search.best else search.initial)
    try:
        yield from nested.run(steps=steps)
    finally:
        search.stats.update(nested.close(), solver=solver._name)
