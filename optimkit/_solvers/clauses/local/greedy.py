"""The walks that flip the best of all the variables."""

from dataclasses import dataclass

from optimkit._forms.clauses.formula import Formula
from optimkit._solvers.clauses.local._ranked import CclsWalk, GsatWalk
from optimkit._solvers.clauses.local._walk import Walk
from optimkit._solvers.clauses.local.base import _LocalSearch


@dataclass(frozen=True, kw_only=True, repr=False)
class GSAT(_LocalSearch):
    """GSAT: flip the variable that leaves the least weight violated, even if that is worse.

    Ties are broken at random. Hard clauses, steps and the stopping rule are as in `WalkSAT`.

    Parameters
    ----------
    p : float, default 0
        The probability of flipping a random variable of a random violated clause instead, which
        makes it GWSAT.
    max_flips : int, optional
        The flips of each try. By default 10 a variable, or as in `WalkSAT` if `p` is above 0.
    max_tries, simplify
        As in `WalkSAT`.

    References
    ----------
    Selman, Levesque and Mitchell, "A new method for solving hard satisfiability problems", 1992.

    Examples
    --------
    >>> import optimkit as ok
    >>> ok.GSAT().solve(ok.MaxSAT([[1, 2], [-1], [-2]], [5, 2, 3]), rng=0).as_list()
    [1]
    """

    p: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_probabilities("p")

    def _try_length(self, n: int) -> int:
        return super()._try_length(n) if self.p else 10 * n

    def _walk(self, formula: Formula, seed: int) -> Walk:
        return GsatWalk(formula.table, seed, self.p)


@dataclass(frozen=True, kw_only=True, repr=False)
class CCLS(_LocalSearch):
    """Local search with configuration checking, for MaxSAT.

    It flips the best of the variables that are in a violated clause and have had a neighbour
    flipped since their own last flip, with ties broken at random. If there is none, or with
    probability `p`, it flips a random variable of a random violated clause. Hard clauses, steps and
    the stopping rule are as in `WalkSAT`.

    Parameters
    ----------
    p : float, default 0.2
        The probability of a random step.
    max_tries, max_flips, simplify
        As in `WalkSAT`.

    References
    ----------
    Luo, Cai, Wu, Jie and Su, "CCLS: an efficient local search algorithm for weighted maximum
    satisfiability", 2015.

    Examples
    --------
    >>> import optimkit as ok
    >>> ok.CCLS().solve(ok.MaxSAT([[1, 2], [-1], [-2]], [5, 2, 3]), rng=0).objective
    2
    """

    p: float = 0.2

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_probabilities("p")

    def _walk(self, formula: Formula, seed: int) -> Walk:
        return CclsWalk(formula.table, seed, self.p)
