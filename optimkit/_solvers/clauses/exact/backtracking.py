"""The textbook exact searches."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from optimkit._core.checks import check_choice, check_count, check_flag
from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._forms.clauses.formula import Formula
from optimkit._forms.incumbent import ScaledIncumbent
from optimkit._solvers.clauses.base import _ClauseSolver
from optimkit._solvers.clauses.exact._dpll import BRANCHING, Backtracking
from optimkit._solvers.clauses.exact._hamming import Ball
from optimkit._solvers.clauses.exact.oll import settle
from optimkit._solvers.clauses.local._scores import Scores, Upkeep


def _improve(kernel: Backtracking | Ball, incumbent: ScaledIncumbent[Formula]) -> Task[None]:
    """Run a kernel through all its assignments that are cheaper than the incumbent."""
    incumbent.adopt()
    kernel.best_cost, kernel.goal = incumbent.cheapest, incumbent.goal
    yield from incumbent.search.drive(
        kernel, lambda: incumbent.offer(kernel.best(), kernel.best_cost)
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class DPLL(_ClauseSolver):
    """Backtracking: branch on a variable, simplify, and cut the branch at an empty clause.

    On MaxSAT a branch is cut once its empty clauses weigh as much as the best solution, and a unit
    clause is propagated if losing it would cut the branch.

    A step is a branch taken. It runs on one thread. Proofs are exact for integer weights, and hold
    to 1e-9 of the objective for floats.

    Parameters
    ----------
    branching : {"moms", "jeroslow-wang", "dlis", "first", "random"}, default "moms"
        Which variable of the open clauses to branch on. "moms" favours many occurrences of both
        signs in the shortest clauses. "jeroslow-wang" adds 2^-length over a variable's clauses.
        "dlis" takes the most frequent literal. These try the more frequent sign first. "first"
        takes the lowest variable and "random" any, true first.
    propagate : bool, default True
        Whether to satisfy unit clauses without branching.
    simplify : bool, default False
        Whether to simplify the formula first.

    Notes
    -----
    ``stats["propagations"]`` counts the unit clauses satisfied.

    References
    ----------
    Davis, Logemann and Loveland, "A machine program for theorem-proving", 1962.

    Examples
    --------
    >>> import optimkit as ok
    >>> result = ok.DPLL(branching="first").solve(ok.SAT([[1, 2], [1, -2], [-1, 2], [-1, -2]]))
    >>> result.status, result.steps
    ('infeasible', 2)
    """

    branching: Literal["moms", "jeroslow-wang", "dlis", "first", "random"] = "moms"
    propagate: bool = True

    _parallel: ClassVar = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("branching", self.branching, BRANCHING)
        self._store(propagate=check_flag("propagate", self.propagate))

    def _search(self, formula: Formula, search: Search) -> Task[None]:
        incumbent = formula.incumbent(search)
        kernel = Backtracking(formula.table, search.seed(), self.branching, self.propagate)
        try:
            if not formula.contradictory:
                yield from _improve(kernel, incumbent)
        finally:
            search.stats["propagations"] = kernel.propagations
        yield from settle(incumbent)


@dataclass(frozen=True, kw_only=True, repr=False)
class HammingBall(_ClauseSolver):
    """Search all the assignments within some flips of a centre.

    It takes a violated clause and recurses, with one flip less, on flipping each of its variables:
    3^r calls for radius r on 3-CNF. Balls of radius n/2 round all-false and all-true decide the
    formula. A soft clause has one more branch, in which it stays violated.

    A step is a call. It runs on one thread. Nothing is proved unless the balls hold every
    assignment. Proofs are exact for integer weights, and hold to 1e-9 of the objective for floats.

    Parameters
    ----------
    radius : int, optional
        With ``initial``, only the ball round it is searched. By default, half the variables that
        occur, round ``initial`` (or all-false) and its opposite.
    simplify : bool, default False
        Whether to search the simplified formula, in which the flips are then counted.

    Examples
    --------
    >>> import optimkit as ok
    >>> problem = ok.SAT([[1, 2], [2, 3], [-2], [4, 5]])
    >>> [ok.HammingBall(radius=r).solve(problem, initial=[0] * 5).status for r in (2, 3)]
    ['unknown', 'optimal']
    """

    radius: int | None = None

    _parallel: ClassVar = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.radius is not None:
            self._store(radius=check_count("radius", self.radius))

    def _search(self, formula: Formula, search: Search) -> Task[None]:
        incumbent, n = formula.incumbent(search), len(formula.table.used)
        scores = Scores(formula.table, Upkeep.BREAKS)
        first = incumbent.initial
        centres = [np.zeros(formula.table.n, np.uint8) if first is None else first]
        if first is None or self.radius is None:
            centres.append(centres[0] ^ np.uint8(1))
        radius = n // 2 if self.radius is None else min(self.radius, n)
        for centre in centres:
            if incumbent.cheapest and not formula.contradictory:
                yield from scores.load(centre)
                yield from _improve(Ball(scores, radius), incumbent)
                yield
        if radius >= n // len(centres):
            yield from settle(incumbent)
