"""Conversions to and from PySAT's formulas."""

from typing import Any

import numpy as np

from optimkit._core.checks import check_choice
from optimkit._core.extras import import_extra
from optimkit._problems.clauses import Clauses
from optimkit._problems.labels import check_size
from optimkit._problems.numbers import as_integers, as_vector, check_not_negative, largest_magnitude
from optimkit._problems.programs.binary_program import BinaryProgram
from optimkit._problems.programs.constraints import NO_LIMIT, Stated
from optimkit._problems.programs.formulation import Domains
from optimkit._problems.programs.names import Family, Names
from optimkit._problems.programs.polynomials import Polynomials
from optimkit._problems.satisfiability import SAT, MaxSAT


def from_pysat(
    formula: Any, kind: type[SAT] | type[MaxSAT] | None = None
) -> SAT | MaxSAT | BinaryProgram:
    """Convert a PySAT formula.

    Parameters
    ----------
    formula : pysat.formula.CNF, WCNF, CNFPlus or WCNFPlus
    kind : {SAT, MaxSAT}, optional
        By default a CNF is `SAT` and a WCNF is `MaxSAT`. As `MaxSAT`, every clause of a CNF is
        soft, with weight 1.

    Returns
    -------
    SAT, MaxSAT or BinaryProgram
        A formula with at-most constraints gives a `BinaryProgram` with the labels 1 to n, whose
        objective is the weight of the soft clauses that fail.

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
    at_most = getattr(formula, "atmosts", None) or getattr(formula, "atms", None)
    # `nv` is out of date if clauses were added to the lists directly.
    if isinstance(formula, pysat.CNF):
        clauses = Clauses(formula.clauses)
        if at_most and kind is MaxSAT:
            return _program(formula.nv, [], formula.clauses, [1] * len(clauses), at_most)
        if at_most:
            return _program(formula.nv, formula.clauses, [], [], at_most)
        return (kind or SAT)(clauses, n=max(formula.nv, clauses.n))
    soft, hard = Clauses(formula.soft), Clauses(formula.hard)
    n = max(formula.nv, soft.n, hard.n)
    if soft and kind is SAT:
        raise ValueError("the formula has soft clauses, which a SAT problem cannot hold")
    if at_most:
        return _program(n, formula.hard, formula.soft, formula.wght, at_most)
    return SAT(hard, n=n) if kind is SAT else MaxSAT(soft, formula.wght, hard=hard, n=n)


def _program(n: int, hard: Any, soft: Any, weights: Any, at_most: Any) -> BinaryProgram:
    """A row for each clause, and for each at-most ``[literals, bound]``, perhaps with weights."""
    weights = as_vector("weights", weights, len(soft), "soft clause")
    check_not_negative("weights", weights)
    rows = [list(dict.fromkeys(clause)) for clause in (*hard, *soft)]
    count = len(rows)
    factors = [1] * sum(map(len, rows))
    for literals, _, *given in at_most:
        rows.append(literals)
        factors += given[0] if given and given[0] else [1] * len(literals)
    literals = as_integers("literals", [literal for row in rows for literal in row])
    if not literals.all():
        raise ValueError("0 is not a literal: variables count from 1")
    values = as_vector("the weights of at-most constraints", factors, len(literals), "literal")
    cells = np.repeat(np.arange(len(rows)), list(map(len, rows)))
    signed, is_negative = np.sign(literals) * values, literals < 0
    sums = Polynomials.linear(len(rows), cells, np.abs(literals) - 1, signed)
    sums = sums.plus(Polynomials.constants(len(rows), cells[is_negative], values[is_negative]))
    bounds = as_vector("bounds", [constraint[1] for constraint in at_most])
    none = np.inf if bounds.dtype.kind == "f" else NO_LIMIT
    lower, upper = np.full(len(rows), -none), np.full(len(rows), none)
    costs = np.zeros(len(rows), weights.dtype)
    lower[:count], upper[count:], costs[len(hard) : count] = 1, bounds, weights
    lower[len(hard) : count][weights == 0] = -none  # A weight of 0 would mark the row as hard.
    sizes = {"hard": len(hard), "soft": len(soft), "at most": len(at_most)}
    names = Names([Family(name, (range(size),)) for name, size in sizes.items()])
    n = check_size(max(n, largest_magnitude(literals)))
    stated, nothing = Stated(sums, lower, upper, costs, np.arange(len(rows))), Polynomials(1, [])
    return BinaryProgram._from_polynomials(
        "min", range(1, n + 1), Domains.binary(n), nothing, [stated], names
    )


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
