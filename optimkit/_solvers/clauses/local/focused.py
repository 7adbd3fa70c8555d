"""The walks that repair a random violated clause."""

from dataclasses import dataclass
from typing import Literal

from optimkit._core.checks import check_choice, check_positive
from optimkit._forms.clauses.formula import Formula
from optimkit._solvers.clauses.local._focused import NoveltyWalk, ProbSatWalk, WalkSatWalk
from optimkit._solvers.clauses.local._walk import Walk
from optimkit._solvers.clauses.local.base import _LocalSearch

#: ProbSAT's `cb` for the polynomial function, and for the exponential one by length of clause.
POLYNOMIAL_CB = 2.06
EXPONENTIAL_CB = {3: 2.5, 4: 2.85, 5: 3.7, 6: 5.1, 7: 5.4}


@dataclass(frozen=True, kw_only=True, repr=False)
class WalkSAT(_LocalSearch):
    """WalkSAT: in a random violated clause, flip the variable that breaks least.

    A flip that breaks nothing is always taken. Otherwise, with probability `p`, a random variable
    of the clause is flipped. Ties are broken at random. Violated hard clauses are repaired first,
    and a hard clause outweighs all the soft ones.

    A step is a flip. With no limit and no `max_tries`, it stops after 3,000 flips a variable, or
    as many as take a few seconds. The best assignment of all the tries is the answer.

    Parameters
    ----------
    p : float, default 0.5
        The noise.
    max_tries : int, optional
        The number of starts. The first is ``initial``, if given, and the others are random.
    max_flips : int, optional
        The flips of each try. By default 10 n^2 for n variables, and at most 10,000 n.
    simplify : bool, default False
        Whether to search the simplified formula instead of the one given.

    Notes
    -----
    ``stats["tries"]`` counts the starts.

    References
    ----------
    Selman, Kautz and Cohen, "Noise strategies for improving local search", 1994.

    Examples
    --------
    >>> import optimkit as ok
    >>> ok.WalkSAT(p=0.57).solve(ok.SAT([[1, 2], [-1, 2], [-2, -3], [1, 3]]), rng=0).as_list()
    [1, 2]
    """

    p: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_probabilities("p")

    def _walk(self, formula: Formula, seed: int) -> Walk:
        return WalkSatWalk(formula.table, seed, self.p)


@dataclass(frozen=True, kw_only=True, repr=False)
class Novelty(_LocalSearch):
    """Novelty: in a random violated clause, flip the best variable, but avoid the last flipped.

    Variables rank by weight made minus weight broken, the less recently flipped first on ties. If
    the first is the clause's most recently flipped, the second is flipped with probability `p`.
    Hard clauses, steps and the stopping rule are as in `WalkSAT`.

    Parameters
    ----------
    p : float, default 0.5
        The noise.
    max_tries, max_flips, simplify
        As in `WalkSAT`.

    References
    ----------
    McAllester, Selman and Kautz, "Evidence for invariants in local search", 1997.

    Examples
    --------
    >>> import optimkit as ok
    >>> ok.Novelty().solve(ok.MaxSAT([[1, 2], [-1], [-2]], [5, 2, 3]), rng=0).objective
    2
    """

    p: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_probabilities("p")

    def _walk(self, formula: Formula, seed: int) -> Walk:
        return NoveltyWalk(formula.table, seed, self.p, 0)


@dataclass(frozen=True, kw_only=True, repr=False)
class NoveltyPlusPlus(_LocalSearch):
    """Novelty++: `Novelty`, which now and then flips the clause's least recently flipped variable.

    It is the best of these walks for large formulas that are satisfiable or nearly so. Hard
    clauses, steps and the stopping rule are as in `WalkSAT`.

    Parameters
    ----------
    p : float, default 0.5
        The noise of `Novelty`.
    dp : float, default 0.05
        The probability of flipping the least recently flipped variable.
    max_tries, max_flips, simplify
        As in `WalkSAT`.

    References
    ----------
    Li and Huang, "Diversification and determinism in local search for satisfiability", 2005.

    Examples
    --------
    >>> import optimkit as ok
    >>> solver = ok.NoveltyPlusPlus(max_tries=3, max_flips=100)
    >>> result = solver.solve(ok.MaxSAT([[1, 2], [-1], [-2]]), rng=0)
    >>> result.objective, result.steps
    (1, 300)
    """

    p: float = 0.5
    dp: float = 0.05

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_probabilities("p", "dp")

    def _walk(self, formula: Formula, seed: int) -> Walk:
        return NoveltyWalk(formula.table, seed, self.p, self.dp)


@dataclass(frozen=True, kw_only=True, repr=False)
class ProbSAT(_LocalSearch):
    """probSAT: in a random violated clause, flip a variable with odds that fall with its breaks.

    To repair a hard clause, the breaks are the hard clauses broken. To repair a soft one, they are
    the weight broken over the mean soft weight, and two for each hard clause. Steps and the
    stopping rule are as in `WalkSAT`.

    Parameters
    ----------
    function : {"auto", "polynomial", "exponential"}, default "auto"
        The odds are ``(eps + breaks) ** -cb`` or ``cb ** -breaks``. "auto" is polynomial if the
        mean length of a clause rounds to three or less.
    cb : float, optional
        By default 2.06 if polynomial, and otherwise from 2.5 for clauses of three literals to 5.4
        for seven.
    eps : float, default 0.9
        For the polynomial function.
    max_tries, max_flips, simplify
        As in `WalkSAT`.

    References
    ----------
    Balint and Schöning, "Choosing probability distributions for stochastic local search and the
    role of make versus break", 2012.

    Examples
    --------
    >>> import optimkit as ok
    >>> ok.ProbSAT().solve(ok.SAT([[1, 2], [-1, 2], [-2, -3], [1, 3]]), rng=0).status
    'optimal'
    """

    function: Literal["auto", "polynomial", "exponential"] = "auto"
    cb: float | None = None
    eps: float = 0.9

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("function", self.function, ("auto", "polynomial", "exponential"))
        self._store(eps=check_positive("eps", self.eps))
        if self.cb is not None:
            self._store(cb=check_positive("cb", self.cb))

    def _walk(self, formula: Formula, seed: int) -> Walk:
        length = min(max(round(formula.mean_length), 3), 7)
        polynomial = length == 3 if self.function == "auto" else self.function == "polynomial"
        cb = self.cb or (POLYNOMIAL_CB if polynomial else EXPONENTIAL_CB[length])
        return ProbSatWalk(formula.table, seed, cb, self.eps, polynomial, formula.mean_weight)
