"""Linear programs that change a little between solves, on SciPy's HiGHS.

Only this module touches ``scipy.optimize._highspy``, which is private. It keeps the simplex basis
from one solve to the next, which is many times faster. Where it is missing or has changed, the
public ``linprog`` solves each program afresh.
"""

import math
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._core.search import Search
from optimkit._core.slices import Task, finish

Floats: TypeAlias = NDArray[np.float64]
#: A SciPy CSR array.
Matrix: TypeAlias = Any

#: A slice of the simplex method makes about this many pivots times rows.
SLICE = 200_000
#: The seconds that ``linprog`` first gets before the run loop has a turn.
FIRST_ATTEMPT = 0.05
#: What importing the last of these brings in, in the smallest parts that can be had.
SCIPY_PARTS = (
    "scipy",
    "numpy.testing",
    "numpy.f2py",
    "numpy.ma",
    "scipy.sparse",
    "scipy.linalg",
    "scipy.sparse.linalg",
    "scipy.special",
    "scipy.fft",
    "scipy.spatial",
    "scipy.optimize",
)
#: The seconds that the slowest of those parts may take.
PART_SECONDS = 0.1


@dataclass(frozen=True)
class Answer:
    """The outcome of a solve. Nothing in it is to be trusted for a proof."""

    #: None if the program seems infeasible, or the solver failed.
    x: Floats | None
    #: A multiplier a row: the duals, or without `x`, a ray that would show infeasibility.
    duals: Floats
    value: float


class ColdProgram:
    """Least c x with lower <= x <= upper, where the first rows are A x = b and the others <= b."""

    def __init__(self, equations: Floats, search: Search | None = None) -> None:
        from scipy.sparse import csr_array

        self.equations = len(equations)
        self.search = search
        self.matrix = csr_array((len(equations), 0))
        self.limits = equations
        self.costs = np.empty(0)
        self.bounds = np.empty((0, 2))

    def add_columns(self, costs: Floats, entries: Matrix) -> None:
        """Add variables from 0 to 1. `entries` has a column for each."""
        from scipy.sparse import hstack

        self.matrix = hstack([self.matrix, entries], format="csr")
        self.costs = np.append(self.costs, costs)
        self.bounds = np.vstack([self.bounds, np.tile([0.0, 1.0], (len(costs), 1))])

    def add_rows(self, entries: Matrix, limits: Floats) -> None:
        from scipy.sparse import vstack

        self.matrix = vstack([self.matrix, entries], format="csr")
        self.limits = np.append(self.limits, limits)

    def keep_columns(self, kept: NDArray[np.bool_]) -> None:
        self.matrix = self.matrix[:, kept]
        self.costs, self.bounds = self.costs[kept], self.bounds[kept]

    def keep_rows(self, kept: NDArray[np.bool_]) -> None:
        self.matrix, self.limits = self.matrix[kept], self.limits[kept]

    def set_bounds(self, columns: NDArray[Any], lower: NDArray[Any], upper: NDArray[Any]) -> None:
        self.bounds[columns] = np.column_stack([lower, upper])

    def solve(self) -> Task[Answer]:
        from scipy.sparse import eye_array, hstack

        answer = yield from self._linprog(self.costs, self.matrix, self.bounds)
        if answer.x is not None:
            return answer
        # The duals of the least total violation are a ray.
        slack = eye_array(len(self.limits))
        matrix = hstack([self.matrix, slack, -slack], format="csr")
        costs = np.repeat([0.0, 1.0], [len(self.costs), 2 * len(self.limits)])
        bounds = np.vstack([self.bounds, np.tile([0, np.inf], (2 * len(self.limits), 1))])
        return Answer(None, (yield from self._linprog(costs, matrix, bounds)).duals, math.inf)

    def probe(self, column: int, value: int, pivots: int, ceiling: float) -> float | None:
        """An estimate of the optimum with a free variable fixed, if one is cheap to make."""
        return None

    def _linprog(self, costs: Floats, matrix: Matrix, bounds: Any) -> Task[Answer]:
        """Try with ever more time, since a solve can be neither interrupted nor resumed."""
        from scipy.optimize import linprog

        split, seconds = self.equations, FIRST_ATTEMPT
        while True:
            yield
            left = math.inf if self.search is None else max(self.search.time_left(), 1e-3)
            found = linprog(
                costs,
                matrix[split:],
                self.limits[split:],
                matrix[:split],
                self.limits[:split],
                bounds,
                method="highs-ds",
                options={"time_limit": min(seconds, left), "presolve": False},
            )
            if found.status == 0 and found.fun is not None:
                duals = np.concatenate([found.eqlin.marginals, found.ineqlin.marginals])
                return Answer(found.x, duals, found.fun)
            if found.status != 1:
                return Answer(None, np.zeros(len(self.limits)), math.inf)
            seconds *= 2


class WarmProgram:
    """The same as ColdProgram, by a dual simplex method that goes on from its last basis."""

    def __init__(self, equations: Floats) -> None:
        binding = import_module("scipy.optimize._highspy._core")
        self.status = binding.HighsModelStatus
        self.highs = binding._Highs()
        self.basis = None
        self._set(
            output_flag=False,
            presolve="off",
            solver="simplex",
            simplex_scale_strategy=0,
            # Devex pricing: steepest-edge weights would be computed anew after every change.
            simplex_dual_edge_weight_strategy=1,
        )
        none = np.empty(0, np.int32)
        starts = np.zeros(len(equations), np.int32)
        self.highs.addRows(len(equations), equations, equations, 0, starts, none, np.empty(0))

    def add_columns(self, costs: Floats, entries: Matrix) -> None:
        count = len(costs)
        self.highs.addCols(count, costs, np.zeros(count), np.ones(count), *_parts(entries.tocsc()))

    def add_rows(self, entries: Matrix, limits: Floats) -> None:
        self.highs.addRows(len(limits), np.full(len(limits), -np.inf), limits, *_parts(entries))

    def keep_columns(self, kept: NDArray[np.bool_]) -> None:
        dropped = np.flatnonzero(~kept).astype(np.int32)
        self.highs.deleteCols(len(dropped), dropped)

    def keep_rows(self, kept: NDArray[np.bool_]) -> None:
        dropped = np.flatnonzero(~kept).astype(np.int32)
        self.highs.deleteRows(len(dropped), dropped)

    def set_bounds(self, columns: NDArray[Any], lower: NDArray[Any], upper: NDArray[Any]) -> None:
        self.highs.changeColsBounds(
            len(columns), columns.astype(np.int32), lower.astype(float), upper.astype(float)
        )

    def solve(self) -> Task[Answer]:
        rows = self.highs.getNumRow()
        self.basis = None
        status = yield from self._pivot(rows)
        if status not in (self.status.kOptimal, self.status.kInfeasible):
            self.highs.clearSolver()
            status = yield from self._pivot(rows)
        if status == self.status.kOptimal:
            solution = self.highs.getSolution()
            x, duals = np.array(solution.col_value), np.array(solution.row_dual)
            return Answer(x, duals, self.highs.getObjectiveValue())
        _, found, ray = self.highs.getDualRay() if status == self.status.kInfeasible else (0, 0, 0)
        return Answer(None, np.array(ray) if found else np.zeros(rows), math.inf)

    def probe(self, column: int, value: int, pivots: int, ceiling: float) -> float | None:
        if self.basis is None:
            self.basis = self.highs.getBasis()
        self.highs.changeColBounds(column, value, value)
        status = self._run(pivots, ceiling)
        beyond = status in (self.status.kInfeasible, self.status.kObjectiveBound)
        estimate = ceiling if beyond else min(self.highs.getObjectiveValue(), ceiling)
        self.highs.changeColBounds(column, 0, 1)
        self.highs.setBasis(self.basis)
        return estimate

    def _pivot(self, rows: int) -> Task[Any]:
        pivots = max(SLICE // rows, 30)
        # A method that is stopped and resumed could cycle, so it is given up in the end.
        for _ in range(100 + 100 * rows // pivots):
            if (status := self._run(pivots, math.inf)) != self.status.kIterationLimit:
                break
            yield
        return status

    def _run(self, pivots: int, ceiling: float) -> Any:
        self._set(simplex_iteration_limit=pivots, objective_bound=ceiling)
        self.highs.run()
        return self.highs.getModelStatus()

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)


def _parts(matrix: Matrix) -> tuple[Any, ...]:
    starts, places = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, places, matrix.data.astype(float)


def scipy_is_imported() -> bool:
    return SCIPY_PARTS[-1] in sys.modules


def import_scipy(search: Search) -> Task[bool]:
    """Import what is needed, a part at a time. Return False if a part would overrun the limit."""
    for name in () if scipy_is_imported() else SCIPY_PARTS:
        if search.time_left() < PART_SECONDS:
            return False
        with suppress(ImportError):
            import_module(name)
        yield
    return True


def new_program(equations: Floats, search: Search | None) -> ColdProgram | WarmProgram:
    """A program with these right-hand sides for its equations, and no variables yet."""
    return WarmProgram(equations) if warm_starts_work() else ColdProgram(equations, search)


@cache
def warm_starts_work() -> bool:
    """Whether the private binding is there, and answers a small program as expected."""
    from scipy.sparse import csr_array

    try:
        program = WarmProgram(np.ones(1))
        program.add_columns(np.array([1.0, 3.0, 0.0]), csr_array(np.ones((1, 3))))
        program.keep_columns(np.array([True, True, False]))
        program.add_rows(csr_array([[0.0, 1.0], [2.0, 0.0]]), np.array([0.0, 1.0]))
        program.keep_rows(np.array([True, False, True]))
        feasible = finish(program.solve())
        estimate = program.probe(0, 0, 10, 10.0)
        program.set_bounds(np.array([1]), np.zeros(1), np.zeros(1))
        ray = finish(program.solve()).duals
        return bool(np.allclose([*feasible.duals, estimate], [3, -1, 3]) and ray[0] > 0 > ray[1])
    except (ImportError, AttributeError, TypeError, ValueError, RuntimeError):
        return False
