"""``ok.solve`` for Boolean problems."""

from dataclasses import dataclass
from typing import ClassVar

from optimkit.core.nested import Nested
from optimkit.core.search import Search
from optimkit.core.slices import Task
from optimkit.core.solver import Solver
from optimkit.problems.boolean import BooleanProblem
from optimkit.solvers.exhaustive.exhaustive import Exhaustive
from optimkit.solvers.monte_carlo.annealing import SimulatedAnnealing
from optimkit.solvers.monte_carlo.borealis import Borealis
from optimkit.solvers.monte_carlo.landscape import Landscape

#: Enumeration takes milliseconds up to here.
ENUMERABLE = 22
#: Beyond this, replicas cannot cross a ladder of temperatures in seconds.
TEMPERABLE = 3000


@dataclass(frozen=True, kw_only=True, repr=False)
class _BooleanStrategy(Solver):
    """Enumerates, tempers or anneals, by size. A step is that solver's."""

    _problems: ClassVar = (BooleanProblem,)

    def _prepare(self, problem: BooleanProblem) -> Task[Landscape]:
        return Landscape.of(problem, precise=problem.n <= ENUMERABLE)

    def _search(self, landscape: Landscape, search: Search) -> Task[None]:
        n = search.problem.n
        solver = (
            Exhaustive if n <= ENUMERABLE else Borealis if n <= TEMPERABLE else SimulatedAnnealing
        )
        nested = Nested(search, solver(), initial=search.initial, prepared=landscape)
        try:
            yield from nested.run()
        finally:
            search.stats |= nested.close()
