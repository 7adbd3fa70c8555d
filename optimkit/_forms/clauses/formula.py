"""A clause problem in the whole numbers that the kernels add."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.problem import Objective, Problem
from optimkit._core.slices import Task
from optimkit._forms.clauses._table import ClauseTable
from optimkit._forms.clauses.expansion import expand
from optimkit._forms.clauses.reduction import Bits, Reduction
from optimkit._problems.numbers import weighted_sum
from optimkit._problems.rows import lengths_of

#: The weights of all the clauses, hard ones included, add up to about this at most.
MOST_WEIGHT = 2**60


@dataclass(frozen=True)
class Formula:
    """Plain clauses with whole weights. Workers share it, and nothing changes it.

    The *cost* of an assignment is the whole weight of the clauses that it violates.
    """

    reduction: Reduction
    table: ClauseTable
    #: The objective of an assignment that costs nothing.
    offset: Objective
    #: The objective for one unit of cost, a power of two.
    unit: Fraction
    #: The most by which rounding the weights changes a cost.
    error: int
    #: Whether a hard clause is empty. The table leaves it out.
    contradictory: bool

    @classmethod
    def of(cls, problem: Problem) -> Task["Formula"]:
        """The formula of any clause problem, kept for later runs."""

        def build() -> Task[Formula]:
            return (yield from cls.build((yield from expand(problem))))

        return problem._cached("formula", build)

    @classmethod
    def build(cls, reduction: Reduction) -> Task["Formula"]:
        hard, soft, weights = reduction.parts
        table = ClauseTable()
        yield from table.fill(reduction.problem.n, hard, soft, weights)
        offset = reduction.offset + weighted_sum(weights, lengths_of(soft.starts) == 0)
        yield
        kept = weights[table.origins[table.n_hard :]]
        whole, unit, error = _whole_weights(kept, MOST_WEIGHT // (table.n_hard + 1))
        yield
        table.weigh(whole)
        return cls(reduction, table, offset, unit, error, not lengths_of(hard.starts).all())

    @property
    def exact(self) -> bool:
        """Whether the objective is an integer: `offset` plus the cost."""
        return isinstance(self.offset, int) and self.unit == 1

    @property
    def given_weights(self) -> NDArray[Any]:
        """The weights of the table's soft clauses, before rounding."""
        return self.reduction.parts[2][self.table.origins[self.table.n_hard :]]

    @property
    def mean_weight(self) -> float:
        """The mean whole weight of a soft clause."""
        return max((self.table.hard_weight - 1) / max(self.table.m - self.table.n_hard, 1), 1)

    @property
    def mean_degree(self) -> float:
        """The clauses that a variable is in, on average."""
        return len(self.table.literals) / max(len(self.table.used), 1)

    @property
    def mean_length(self) -> float:
        """The literals of a clause, on average."""
        return len(self.table.literals) / max(self.table.m, 1)

    def cost(self, bits: Bits) -> int:
        return int(self.table.weights[self.table.violated(bits)].sum())

    def objective(self, cost: int) -> Objective:
        """The objective of a feasible assignment, but for `error`."""
        return self.offset + type(self.offset)(cost * self.unit)

    def cost_near(self, objective: Objective) -> int:
        """The highest cost at which a feasible assignment may be as good as `objective`."""
        most = self.table.hard_weight - 1
        if abs(objective) == math.inf:
            return most if objective > 0 else -1
        if self.exact:
            return max(min(math.floor(objective) - int(self.offset), most), -1)
        generous = Fraction(objective) + abs(Fraction(objective)) / 2**40
        cost = math.floor((generous - Fraction(self.offset)) / self.unit) + self.error
        return max(min(cost, most), -1)


def _whole_weights(weights: NDArray[Any], room: int) -> tuple[NDArray[np.int64], Fraction, int]:
    """Weights of at least 1 that add up to about `room` at most, their unit and their error."""
    total = weighted_sum(weights)
    if isinstance(total, int):
        if total <= room:
            return weights, Fraction(1), 0
        shift = (total // room).bit_length()
        return np.maximum(weights >> shift, 1), Fraction(2**shift), len(weights)
    shift = math.frexp(total)[1] - room.bit_length() + 1
    scaled = np.ldexp(weights, -shift)
    whole = np.maximum(np.rint(scaled), 1)
    return whole.astype(np.int64), Fraction(2) ** shift, int(np.count_nonzero(whole != scaled))
