"""What the clause solvers share."""

from dataclasses import dataclass
from typing import ClassVar

from optimkit._core.checks import check_flag
from optimkit._core.problem import Problem
from optimkit._core.slices import Task
from optimkit._core.solver import Solver
from optimkit._forms.clauses.formula import Formula
from optimkit._problems.satisfiability import ClauseProblem
from optimkit._solvers.clauses.simplify import simplified


@dataclass(frozen=True, kw_only=True, repr=False)
class _ClauseSolver(Solver):
    simplify: bool = False

    _problems: ClassVar = (ClauseProblem,)

    def __post_init__(self) -> None:
        self._store(simplify=check_flag("simplify", self.simplify))

    def _prepare(self, problem: Problem) -> Task[Formula]:
        return simplified(problem) if self.simplify else Formula.of(problem)
