"""Handing each problem to the solver of its own family."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from optimkit._core.problem import Problem
from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._core.solver import Solver
from optimkit._problems.boolean import BooleanProblem
from optimkit._problems.programs.program import Program
from optimkit._problems.programs.qap import QAP


@dataclass(frozen=True, kw_only=True, repr=False)
class _Dispatcher(Solver):
    @abstractmethod
    def _solver_for(self, problem: Any) -> Solver:
        """The solver of the problem's own family."""

    def _check_problem(self, problem: Any) -> None:
        super()._check_problem(problem)
        self._solver_for(problem)._check_problem(problem)

    def _prepare(self, problem: Any) -> Task[Any]:
        return self._solver_for(problem)._prepare(problem)

    def _search(self, prepared: Any, search: Search) -> Task[None]:
        return self._solver_for(search.problem)._search(prepared, search)


class _AlsoStructured:
    """Lets a solver of Boolean problems hand programs and assignments to a solver of theirs."""

    _problems: ClassVar[tuple[type[Problem], ...]] = (BooleanProblem, Program, QAP)

    @abstractmethod
    def _structured(self) -> Solver: ...

    def _prepare(self, problem: Any) -> Task[Any]:
        solver: Any = super() if isinstance(problem, BooleanProblem) else self._structured()
        return solver._prepare(problem)

    def _search(self, prepared: Any, search: Search) -> Task[None]:
        solver: Any = super() if isinstance(search.problem, BooleanProblem) else self._structured()
        return solver._search(prepared, search)
