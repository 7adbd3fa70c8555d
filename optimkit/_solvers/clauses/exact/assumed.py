"""A problem under assumptions."""

from typing import Any

import numpy as np

from optimkit._core.problem import Objective, Problem, Solution


class Assumed(Problem):
    """A clause problem in which some DIMACS literals must also be true."""

    base: Problem
    literals: np.ndarray

    def __init__(self, base: Problem, literals: tuple[int, ...]) -> None:
        if (highest := max(map(abs, literals))) > base.n:
            raise ValueError(f"an assumption names variable {highest}, but n is {base.n}")
        self._set(base=base, literals=np.array(literals), n=base.n, labels=base.labels)

    def evaluate(self, solution: Any) -> Objective:
        return self.base.evaluate(solution)

    def is_feasible(self, solution: Any) -> bool:
        values = self._as_solution(solution)[np.abs(self.literals) - 1]
        return bool((values == (self.literals > 0)).all()) and self.base.is_feasible(solution)

    def _least_weight(self) -> float:
        return self.base._least_weight()

    def _as_solution(self, solution: Any, name: str = "solution") -> Solution:
        return self.base._as_solution(solution, name)
