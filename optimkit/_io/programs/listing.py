"""A program row by row, in Python's numbers, as the writers need it."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import neg
from typing import Any, NamedTuple

import numpy as np

from optimkit._io.serializers import DoesNotFit
from optimkit._problems.programs.binary_program import BinaryProgram
from optimkit._problems.programs.blocks import SPIN
from optimkit._problems.programs.exact import SAFE_LIMIT
from optimkit._problems.programs.formulation import Formulation
from optimkit._problems.programs.tables import Rows
from optimkit._problems.quadratic import QUBO


class Row(NamedTuple):
    """``lower <= sum of values times columns <= upper``, at a `weight` that is 0 if it is hard."""

    columns: Sequence[int]
    values: Sequence[Any]
    lower: Any = -math.inf
    upper: Any = math.inf
    weight: Any = 0

    @property
    def is_range(self) -> bool:
        return self.lower != self.upper and self.lower > -math.inf and self.upper < math.inf

    def negated(self) -> "Row":
        values = tuple(map(neg, self.values))
        return Row(self.columns, values, -self.upper, -self.lower, self.weight)


@dataclass
class Listing:
    """The first columns are the variables, and the others their `products`."""

    kind: type
    labels: Sequence[Hashable]
    formulation: Formulation
    products: list[list[int]]
    objective: Row
    rows: list[Row]

    @classmethod
    def of(cls, problem: Any) -> "Listing":
        try:
            stated = (BinaryProgram(problem) if type(problem) is QUBO else problem)._formulation
        except ValueError as error:
            raise DoesNotFit(f"this QUBO as a program ({error})") from None
        products = [row for table in stated.products.by_degree() for row in table.tolist()]
        used = np.flatnonzero(stated.costs)
        objective = Row(used.tolist(), stated.costs[used].tolist())
        rows = [row for block in stated.row_blocks for row in _rows(stated, block)]
        order = np.concatenate([block.indices for block in stated.row_blocks]).argsort()
        rows = [rows[at] for at in order.tolist()]
        return cls(type(problem), problem.labels, stated, products, objective, rows)

    def refuse_rows(self, is_wrong: Any, what: str) -> None:
        """Raise, naming the first row that `is_wrong` holds for."""
        for number, row in enumerate(self.rows):
            if is_wrong(row):
                raise DoesNotFit(f"{what}, such as {self.formulation.names[number]!r}")

    def refuse_variables(self, is_wrong: Any, what: str) -> None:
        if is_wrong.any():
            raise DoesNotFit(f"{what}, such as {self.labels[int(is_wrong.argmax())]!r}")

    def check_quadratic_program(self, infinite: float) -> None:
        """Raise unless LP and MPS files hold it, in which `infinite` stands for no limit."""
        self.refuse_variables(self.formulation.domains.kinds == SPIN, "spin variables")
        if self.products and len(self.products[-1]) > 2:
            raise DoesNotFit(f"a product of {len(self.products[-1])} variables")
        self.refuse_rows(lambda row: row.weight, "soft constraints")
        self.refuse_rows(
            lambda row: (
                infinite <= abs(row.lower) < math.inf or infinite <= abs(row.upper) < math.inf
            ),
            f"limits of {infinite:g} or more",
        )
        costs = self.formulation.costs[len(self.labels) :]
        if costs.dtype.kind == "i" and (np.abs(costs) >= SAFE_LIMIT).any():
            raise DoesNotFit("products whose costs, once doubled, reach 2**63")

    def split_ranges(self, is_split: Any) -> tuple[list[Row], list[int]]:
        """The rows, in which those that `is_split` holds for leave their upper limit to a further
        row at the end; and the numbers of those."""
        rows = list(self.rows)
        split = [number for number, row in enumerate(rows) if row.is_range and is_split(row)]
        for number in split:
            rows.append(rows[number]._replace(lower=-math.inf))
            rows[number] = rows[number]._replace(upper=math.inf)
        return rows, split


def _rows(stated: Formulation, rows: Rows) -> Iterator[Row]:
    limits = np.array([rows.lower, rows.upper], object)
    if rows is stated.exact_rows:
        given = stated.unrounded
        was_rounded = (given != np.floor(given)) | (np.abs(limits) >= SAFE_LIMIT)
        limits[was_rounded] = given[was_rounded]
    # Unlike lists, tuples of numbers cost the garbage collector nothing.
    columns, values = tuple(rows.columns.tolist()), tuple(rows.coefficients.tolist())
    spans = pairwise(rows.starts.tolist())
    for (a, b), lower, upper, weight in zip(spans, *limits, rows.weights.tolist(), strict=True):
        yield Row(columns[a:b], values[a:b], lower, upper, weight)
