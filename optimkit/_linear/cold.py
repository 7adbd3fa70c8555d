"""Linear programs by SciPy's public ``linprog``, which solves each afresh."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import Task
from optimkit._linear.program import Answer, Floats, LinearProgram, Matrix, violation_columns

#: The seconds that a solve first gets before the run loop has a turn.
FIRST_ATTEMPT = 0.05


class ColdProgram(LinearProgram):
    def __init__(self, time_left: Callable[[], float]) -> None:
        from scipy.sparse import csr_array

        self.time_left = time_left
        self.matrix = csr_array((0, 0))
        self.costs = np.empty(0)
        self.limits, self.bounds = np.empty((0, 2)), np.empty((0, 2))

    def add_columns(self, costs: Floats, entries: Matrix) -> None:
        from scipy.sparse import hstack

        self.matrix = hstack([self.matrix, entries], format="csr")
        self.costs = np.append(self.costs, costs)
        self.bounds = np.vstack([self.bounds, np.tile([0.0, 1.0], (len(costs), 1))])

    def add_rows(self, entries: Matrix, lower: Floats, upper: Floats) -> None:
        from scipy.sparse import vstack

        self.matrix = vstack([self.matrix, entries], format="csr")
        self.limits = np.vstack([self.limits, np.column_stack([lower, upper])])

    def keep_columns(self, kept: NDArray[np.bool_]) -> None:
        self.matrix = self.matrix[:, kept]
        self.costs, self.bounds = self.costs[kept], self.bounds[kept]

    def keep_rows(self, kept: NDArray[np.bool_]) -> None:
        self.matrix, self.limits = self.matrix[kept], self.limits[kept]

    def set_bounds(self, columns: NDArray[Any], lower: NDArray[Any], upper: NDArray[Any]) -> None:
        self.bounds[columns] = np.column_stack([lower, upper])

    def solve(self) -> Task[Answer]:
        from scipy.sparse import hstack

        answer = yield from self._linprog(self.costs, self.matrix, self.bounds)
        if answer.x is not None:
            return answer
        rows = len(self.limits)
        matrix = hstack([self.matrix, violation_columns(rows)], format="csr")
        costs = np.repeat([0.0, 1.0], [len(self.costs), 2 * rows])
        bounds = np.vstack([self.bounds, np.tile([0, np.inf], (2 * rows, 1))])
        return Answer(None, (yield from self._linprog(costs, matrix, bounds)).duals, math.inf)

    def _linprog(self, costs: Floats, matrix: Matrix, bounds: Any) -> Task[Answer]:
        """Try with ever more time, since a solve can be neither interrupted nor resumed."""
        from scipy.optimize import linprog
        from scipy.sparse import vstack

        lower, upper = self.limits.T
        equal = lower == upper
        above, below = ~equal & (lower > -np.inf), ~equal & (upper < np.inf)
        seconds, duals = FIRST_ATTEMPT, np.zeros(len(lower))
        while True:
            yield
            found = linprog(
                costs,
                vstack([matrix[below], -matrix[above]]),
                np.concatenate([upper[below], -lower[above]]),
                matrix[equal],
                upper[equal],
                bounds,
                method="highs-ds",
                options={
                    "time_limit": min(seconds, max(self.time_left(), 1e-3)),
                    "presolve": False,
                },
            )
            if found.status == 0 and found.fun is not None:
                duals[equal] = found.eqlin.marginals
                duals[below] += found.ineqlin.marginals[: below.sum()]
                duals[above] -= found.ineqlin.marginals[below.sum() :]
                return Answer(found.x, duals, found.fun)
            if found.status != 1:
                return Answer(None, duals, math.inf)
            seconds *= 2
