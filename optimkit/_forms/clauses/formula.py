"""A clause problem in the whole numbers that the kernels add."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._core.objective_map import ObjectiveMap
from optimkit._core.problem import Problem, Solution
from optimkit._core.reduction import Reduction
from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._forms.clauses._table import ClauseTable
from optimkit._forms.clauses.expansion import expand
from optimkit._forms.incumbent import ScaledIncumbent
from optimkit._forms.weights import whole_weights
from optimkit._problems.clauses import Clauses
from optimkit._problems.numbers import exact_sum
from optimkit._problems.rows import lengths_of
from optimkit._problems.satisfiability import SAT, MaxSAT

Bits: TypeAlias = NDArray[np.uint8]

#: The weights of all the clauses, hard ones included, add up to about this at most.
MOST_WEIGHT = 2**60


@dataclass(frozen=True)
class Formula:
    """Plain clauses with whole weights. Workers share it, and nothing changes it.

    The *cost* of an assignment is the whole weight of the clauses that it violates.
    """

    #: To plain clauses, from the problem that was given.
    reduction: Reduction[SAT | MaxSAT]
    table: ClauseTable
    #: From the cost to the objective of those plain clauses.
    rounding: ObjectiveMap
    #: Whether a hard clause is empty. The table leaves it out.
    contradictory: bool

    @classmethod
    def of(cls, problem: Problem) -> Task["Formula"]:
        """The formula of any clause problem, kept for later runs."""

        def build() -> Task[Formula]:
            return (yield from cls.build((yield from expand(problem))))

        return problem._cached("formula", build)

    @classmethod
    def build(cls, reduction: Reduction[SAT | MaxSAT]) -> Task["Formula"]:
        hard, soft, weights = _parts(*reduction.parts)
        table = ClauseTable()
        yield from table.fill(reduction.parts[0].n, hard, soft, weights)
        offset = exact_sum(weights, lengths_of(soft.starts) == 0)
        yield
        kept = weights[table.origins[table.n_hard :]]
        whole, rounding = whole_weights(kept, MOST_WEIGHT // (table.n_hard + 1))
        yield
        table.weigh(whole)
        contradictory = not lengths_of(hard.starts).all()
        return cls(reduction, table, replace(rounding, offset=offset), contradictory)

    @cached_property
    def objective(self) -> ObjectiveMap:
        return self.reduction.objective.then(self.rounding)

    def lift(self, bits: Bits) -> Solution:
        return self.reduction.lift([bits.view(bool)])

    def project(self, solution: Solution) -> Bits:
        return np.array(self.reduction.project(solution)[0], np.uint8)

    def incumbent(self, search: Search) -> "ScaledIncumbent[Formula]":
        """The incumbent of a search on the problem that was given."""
        incumbent = ScaledIncumbent(self, search, 0, self.table.hard_weight)
        incumbent.prove(self.table.hard_weight if self.contradictory else 0)
        return incumbent

    @property
    def given_weights(self) -> NDArray[Any]:
        """The weights of the table's soft clauses, before rounding."""
        return _parts(*self.reduction.parts)[2][self.table.origins[self.table.n_hard :]]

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


def _parts(problem: SAT | MaxSAT) -> tuple[Clauses, Clauses, NDArray[Any]]:
    """The hard clauses, the soft ones and their weights."""
    if isinstance(problem, SAT):
        return problem.clauses, Clauses(), np.zeros(0, np.int64)
    return problem.hard, problem.clauses, problem.weights
