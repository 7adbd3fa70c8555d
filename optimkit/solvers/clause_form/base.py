"""What the clause solvers share."""

from dataclasses import dataclass
from typing import ClassVar

from optimkit.core.checks import check_flag
from optimkit.core.problem import Problem
from optimkit.core.slices import Task
from optimkit.core.solver import Solver
from optimkit.problems.satisfiability import ClauseProblem
from optimkit.solvers.clause_form.formula import Formula
from optimkit.solvers.clause_form.simplify import simplified


@dataclass(frozen=True, kw_only=True, repr=False)
class _ClauseSolver(Solver):
    simplify: bool = False

    _problems: ClassVar = (ClauseProblem,)

    def __post_init__(self) -> None:
        self._store(simplify=check_flag("simplify", self.simplify))

    def _prepare(self, problem: Problem) -> Task[Formula]:
        return simplified(problem) if self.simplify else Formula.of(problem)
