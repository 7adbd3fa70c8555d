"""What the searches for a heavy independent set share."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import ClassVar

from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._core.solver import Solver
from optimkit._forms.graphs.packing import LinkedPacking, Packing
from optimkit._forms.incumbent import ScaledIncumbent
from optimkit._problems.graph_problems import VertexSetProblem
from optimkit._solvers.covers._set_search import SetSearch


@dataclass(frozen=True, kw_only=True, repr=False)
class _SetSolver(Solver):
    _problems: ClassVar = (VertexSetProblem,)

    def _prepare(self, problem: VertexSetProblem) -> Task[LinkedPacking]:
        return LinkedPacking.of(problem)

    @property
    def _preparation(self) -> Hashable:
        return LinkedPacking


def drive_sets(
    incumbent: ScaledIncumbent[Packing], kernel: SetSearch, steps: int = NO_STEP_LIMIT
) -> Task[None]:
    """Run a kernel on the packing's vertices, and pass on what it finds."""

    def report() -> None:
        incumbent.offer(kernel.best_set(), -kernel.best_weight)
        kernel.goal = -incumbent.goal

    kernel.goal = -incumbent.goal
    return incumbent.search.drive(kernel, report, steps)
