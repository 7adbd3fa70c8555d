"""Conversions to and from PySAT's formulas."""

from typing import Any

from optimkit._core.checks import check_choice
from optimkit._core.extras import import_extra
from optimkit._problems.clauses import Clauses
from optimkit._problems.satisfiability import SAT, MaxSAT


def from_pysat(formula: Any, kind: type[SAT] | type[MaxSAT] | None = None) -> SAT | MaxSAT:
    """Convert a PySAT formula.

    Parameters
    ----------
    formula : pysat.formula.CNF or pysat.formula.WCNF
    kind : {SAT, MaxSAT}, optional
        By default a CNF is `SAT` and a WCNF is `MaxSAT`. As `MaxSAT`, every clause of a CNF is
        soft, with weight 1.

    Returns
    -------
    SAT or MaxSAT

    Examples
    --------
    >>> from pysat.formula import CNF
    >>> import optimkit as ok
    >>> ok.interop.from_pysat(CNF(from_clauses=[[1, 2], [-1]]))
    SAT(n=2, clauses=2)
    """
    pysat = import_extra("pysat.formula", "interop")
    if not isinstance(formula, pysat.CNF | pysat.WCNF):
        raise TypeError(f"expected a PySAT CNF or WCNF, not {type(formula).__name__}")
    check_choice("kind", kind, (None, SAT, MaxSAT))
    if getattr(formula, "atmosts", None) or getattr(formula, "atms", None):
        raise ValueError("the formula has cardinality constraints: encode them with pysat.card")
    # `nv` is out of date if clauses were added to the lists directly.
    if isinstance(formula, pysat.CNF):
        clauses = Clauses(formula.clauses)
        return (kind or SAT)(clauses, n=max(formula.nv, clauses.n))
    soft, hard = Clauses(formula.soft), Clauses(formula.hard)
    n = max(formula.nv, soft.n, hard.n)
    if kind is not SAT:
        return MaxSAT(soft, formula.wght, hard=hard, n=n)
    if soft:
        raise ValueError("the formula has soft clauses, which a SAT problem cannot hold")
    return SAT(hard, n=n)


def to_pysat(problem: SAT | MaxSAT) -> Any:
    """Convert `SAT` to a PySAT CNF, or `MaxSAT` to a WCNF.

    Parameters
    ----------
    problem : SAT or MaxSAT

    Returns
    -------
    pysat.formula.CNF or pysat.formula.WCNF

    Examples
    --------
    >>> import optimkit as ok
    >>> formula = ok.interop.to_pysat(ok.MaxSAT([[1], [2]], [3, 5], hard=[[-1, -2]]))
    >>> formula.hard, formula.soft, formula.wght
    ([[-1, -2]], [[1], [2]], [3, 5])
    """
    pysat = import_extra("pysat.formula", "interop")
    if isinstance(problem, SAT):
        formula = pysat.CNF()
        formula.clauses = list(map(list, problem.clauses))
    elif isinstance(problem, MaxSAT):
        # `append` would take a weight of zero to mean a hard clause.
        formula = pysat.WCNF()
        formula.soft, formula.hard = list(map(list, problem.clauses)), list(map(list, problem.hard))
        formula.wght = problem.weights.tolist()
        total = sum(formula.wght)
        formula.topw = total + 1 if total + 1 > total else 2 * total
    else:
        raise TypeError(f"PySAT's formulas hold SAT or MaxSAT, not {type(problem).__name__}")
    formula.nv = problem.n
    return formula
