"""A problem restated in plain clauses, and the way back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._core.problem import Objective, Solution
from optimkit._problems.clauses import Clauses
from optimkit._problems.satisfiability import SAT, MaxSAT

Bits: TypeAlias = NDArray[np.uint8]


def _unchanged(solution: Solution) -> Solution:
    return solution


@dataclass(frozen=True)
class Reduction:
    """A problem whose optimum, plus `offset`, is that of an original one."""

    problem: SAT | MaxSAT
    #: From a solution of `problem` to one of the original, as feasible and costing `offset` more.
    lift: Callable[[Solution], Solution] = _unchanged
    #: The other way. Lifting the result again gives a solution that is no worse.
    project: Callable[[Solution], Solution] = _unchanged
    offset: Objective = 0

    def then(self, inner: "Reduction") -> "Reduction":
        """This reduction, followed by one of its `problem`."""
        return Reduction(
            inner.problem,
            lambda solution: self.lift(inner.lift(solution)),
            lambda solution: inner.project(self.project(solution)),
            self.offset + inner.offset,
        )

    @property
    def parts(self) -> tuple[Clauses, Clauses, NDArray[Any]]:
        """The hard clauses, the soft ones and their weights."""
        if isinstance(self.problem, SAT):
            return self.problem.clauses, Clauses(), np.zeros(0, np.int64)
        return self.problem.hard, self.problem.clauses, self.problem.weights
