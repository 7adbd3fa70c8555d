"""A solver that hands each problem to another."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._core.solver import Solver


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
