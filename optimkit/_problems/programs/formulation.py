"""A program's data in the user's own variables, and its value at a solution."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from optimkit._core.problem import Objective
from optimkit._problems.numbers import weighted_sum
from optimkit._problems.programs.blocks import BINARY
from optimkit._problems.programs.constraints import TOLERANCE, Stated, classify
from optimkit._problems.programs.exact import SAFE_LIMIT, to_floats, wide_product
from optimkit._problems.programs.names import Names
from optimkit._problems.programs.polynomials import Polynomials
from optimkit._problems.programs.tables import FrozenArrays, Products, Rows, check_reach, tabulate

#: No variable is larger in magnitude, so that ranges and their sums fit in 64 bits.
LARGEST_BOUND = 2**60


@dataclass(frozen=True, eq=False)
class Domains(FrozenArrays):
    """The values that each variable may take."""

    #: BINARY, SPIN or INTEGER.
    kinds: NDArray[np.uint8]
    lowest: NDArray[np.int64]
    highest: NDArray[np.int64]

    @classmethod
    def binary(cls, n: int) -> "Domains":
        return cls(np.full(n, BINARY, np.uint8), np.zeros(n, np.int64), np.ones(n, np.int64))

    @property
    def are_binary(self) -> bool:
        return bool((self.kinds == BINARY).all())

    @property
    def magnitudes(self) -> NDArray[np.int64]:
        return np.maximum(np.abs(self.lowest), np.abs(self.highest))


@dataclass(frozen=True, eq=False)
class Formulation(FrozenArrays):
    """As `BitForm`, but over the user's variables, and with limits that are not clipped."""

    sense: Literal["min", "max"]
    domains: Domains
    products: Products
    offset: Objective
    costs: NDArray[Any]
    exact_rows: Rows
    float_rows: Rows
    #: The lower and the upper limits of the exact rows, before they were rounded inwards.
    unrounded: NDArray[np.float64]
    names: Names

    @property
    def n(self) -> int:
        return len(self.domains.kinds)

    @property
    def sign(self) -> int:
        return 1 if self.sense == "min" else -1

    @property
    def row_blocks(self) -> tuple[Rows, Rows]:
        return self.exact_rows, self.float_rows

    def objective(self, columns: NDArray[Any], *, charge: bool = True) -> Objective:
        """The objective at these values of the columns; without `charge`, as if all rows held."""
        terms = [wide_product(self.costs, columns)]
        for rows in self.row_blocks:
            if len(soft := np.flatnonzero(rows.weights)):
                violations = rows.violations(columns)[soft] if charge else np.zeros_like(soft)
                terms.append(wide_product(self.sign * rows.weights[soft], violations))
        if self.costs.dtype.kind == "f":
            return weighted_sum(np.concatenate(([self.offset], *terms)))
        sums = (
            sum(part.tolist()) if part.dtype == object else weighted_sum(part) for part in terms
        )
        return self.offset + sum(sums)

    def column_ranges(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """Bounds on the value of each column."""
        domains, values = self.domains, self.products.column_values
        if domains.are_binary:
            return np.zeros(len(self.costs), np.int8), np.ones(len(self.costs), np.int8)
        most = values(domains.magnitudes)
        has_no_sign = values((domains.lowest >= 0).astype(np.int8)) > 0
        least = np.where(has_no_sign, values(domains.lowest), -most)
        least[: self.n], most[: self.n] = domains.lowest, domains.highest
        return least, most


def formulate(
    sense: Literal["min", "max"],
    domains: Domains,
    objective: Polynomials,
    constraints: Sequence[Stated],
    names: Names,
) -> Formulation:
    """Check and tabulate an objective of one cell, and constraints numbered as in `names`."""
    n = len(domains.kinds)
    for polynomials in (objective, *(batch.polynomials for batch in constraints)):
        if not all(np.isfinite(b.coefficients).all() for b in polynomials.collected().blocks):
            raise ValueError("a coefficient has overflowed a float; scale the data down")
    exact, floats, unrounded = classify(constraints)
    products, (goal, *matrices) = tabulate(n, (objective, exact.polynomials, floats.polynomials))
    values, offset = goal[2], objective.constant_terms()
    weights = [exact.weights, floats.weights]
    is_float = floats.weights.any() or (exact.weights.dtype.kind == "f" and exact.weights.any())
    if is_float or values.dtype.kind == "f":
        values, offset, *weights = map(to_floats, (values, offset, *weights))
    costs = np.zeros(n + len(products), values.dtype)
    costs[goal[1]] = values
    if domains.are_binary:
        sizes = np.ones(len(costs))
    else:
        sizes = products.column_values(np.maximum(domains.magnitudes, 1).astype(np.float64))
    blocks, worst = [], _total(np.abs(costs), sizes) + abs(float(offset[0]))
    for stated, matrix, weight in zip((exact, floats), matrices, weights, strict=True):
        tolerances, weight = np.zeros(len(weight)), weight.astype(costs.dtype)
        rows = Rows(*matrix, stated.lower, stated.upper, tolerances, weight, stated.indices)
        check_reach(rows, magnitudes := rows.magnitudes(sizes), names)
        worst += _total(weight, magnitudes + _far_limits(rows))
        blocks.append(rows if stated is exact else replace(rows, tolerances=TOLERANCE * magnitudes))
    if costs.dtype.kind == "f" and not worst < 1e307:
        raise ValueError("the objective could overflow a float; scale the data down")
    check_soft_limits(blocks[0], names)
    return Formulation(
        sense, domains, products, offset.item(), costs, blocks[0], blocks[1], unrounded, names
    )


def check_soft_limits(rows: Rows, names: Names) -> None:
    """Raise if the violation of an exact soft row might not be exact."""
    if (is_far := (rows.weights != 0) & (_far_limits(rows) >= SAFE_LIMIT)).any():
        name = names[rows.indices[is_far.argmax()]]
        raise ValueError(f"the limit of the soft constraint {name!r} must be under 2**62 in size")


def _far_limits(rows: Rows) -> NDArray[Any]:
    """The violation of each row at an activity of 0."""
    return np.maximum(np.maximum(rows.lower, -rows.upper), 0)


def _total(weights: NDArray[Any], sizes: NDArray[np.float64]) -> float:
    with np.errstate(over="ignore", invalid="ignore"):
        return float(np.sum(weights * sizes, where=weights != 0))
