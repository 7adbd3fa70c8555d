"""Any Boolean problem as a QUBO, an Ising model or a polynomial, by way of its energy model."""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimkit.core.checks import check_choice, check_number, check_positive
from optimkit.core.problem import Objective
from optimkit.core.slices import finish
from optimkit.problems._labels import Labels
from optimkit.problems._monomials import MOST_BINOMIALS, Monomials, count_binomials, multiply_out
from optimkit.problems._numbers import weighted_sum
from optimkit.problems._quadratize import Quadratizer, Table, constants
from optimkit.problems._rows import lengths_of
from optimkit.problems.boolean import BooleanProblem
from optimkit.problems.energy import EnergyModel, Terms
from optimkit.problems.graph_problems import VertexSetProblem
from optimkit.problems.polynomial import Polynomial
from optimkit.problems.quadratic import QUBO, Ising


class _Expansion(NamedTuple):
    """A polynomial in a problem's variables, and then the auxiliary ones."""

    labels: Labels
    by_degree: dict[int, Monomials]

    @property
    def offset(self) -> Objective:
        return self.by_degree[0].coefficients.tolist()[0]

    def of_degree(self, degree: int) -> Monomials:
        none = Monomials(np.empty((0, degree), np.int64), self.by_degree[0].coefficients[:0])
        return self.by_degree.get(degree, none)


def to_qubo(problem: BooleanProblem, penalty: Any) -> QUBO:
    penalty = _checked(penalty)
    if isinstance(problem, QUBO):
        return problem
    expansion = _expand(problem, penalty, spins=False, quadratic=True)
    (singles, linear), (pairs, quadratic) = expansion.of_degree(1), expansion.of_degree(2)
    rows, cols = np.concatenate((singles.repeat(2, axis=1), pairs)).T
    values, labels = np.concatenate((linear, quadratic)), expansion.labels
    return QUBO._from_indices(len(labels), rows, cols, values, expansion.offset, labels)


def to_ising(problem: BooleanProblem, penalty: Any) -> Ising:
    penalty = _checked(penalty)
    if isinstance(problem, Ising):
        return problem
    expansion = _expand(problem, penalty, spins=True, quadratic=True)
    (singles, linear), (pairs, couplings) = expansion.of_degree(1), expansion.of_degree(2)
    labels, (rows, cols) = expansion.labels, pairs.T
    h = np.zeros(len(labels), linear.dtype)
    h[singles[:, 0]] = linear
    return Ising._from_indices(len(labels), h, rows, cols, couplings, expansion.offset, labels)


def to_polynomial(
    problem: BooleanProblem, domain: Literal["binary", "spin"] | None, penalty: Any
) -> Polynomial:
    penalty = _checked(penalty)
    if domain is None:
        domain = "spin" if problem._has_spins else "binary"
    check_choice("domain", domain, ("binary", "spin"))
    if isinstance(problem, Polynomial) and problem.domain == domain:
        return problem
    expansion = _expand(problem, penalty, spins=domain == "spin", quadratic=False)
    terms = [
        term
        for variables, coefficients in expansion.by_degree.values()
        for term in zip(variables.tolist(), coefficients.tolist(), strict=True)
    ]
    polynomial = Polynomial(terms, domain=domain, labels=range(len(expansion.labels)))
    polynomial._set(labels=expansion.labels)
    return polynomial


def _checked(penalty: Any) -> Objective | None:
    if penalty is None:
        return None
    check_positive("penalty", penalty)
    return check_number("penalty", penalty)


def _expand(
    problem: BooleanProblem, penalty: Objective | None, *, spins: bool, quadratic: bool
) -> _Expansion:
    quadratizer = Quadratizer(problem.n)
    tables: list[Table] = []
    for table in _tables(problem, penalty):
        if quadratic:
            tables += quadratizer.reduce(table)
            continue
        long = count_binomials(table, spins) > MOST_BINOMIALS
        tables += [table.rows(~long), *quadratizer.reduce(table.rows(long))]
    by_degree = multiply_out((table for table in tables if len(table.weights)), spins)
    return _Expansion(_extended(problem.labels, quadratizer.n - problem.n), by_degree)


def _tables(problem: BooleanProblem, penalty: Objective | None) -> Iterator[Table]:
    """The cost to minimise, penalties included, over bits that are 1 for true and for spin +1."""
    model = finish(problem._lower())
    offset = model.offset if problem.sense == "min" else -model.offset
    if penalty is None:
        penalty = _safe_penalty(problem, model)
    if problem.n == 0 and not problem.is_feasible([]):  # No term can say so without a variable.
        offset += penalty
    floats = isinstance(offset, float) or (bool(model.hard) and isinstance(penalty, float))
    dtype, flip = np.float64 if floats else object, problem._has_spins
    yield constants(np.array([offset], dtype))
    for terms in model.soft:
        yield from _by_degree(terms, terms.weights.astype(dtype) * abs(model.factor), flip)
    for terms in model.hard:
        yield from _by_degree(terms, np.full(len(terms), penalty, dtype), flip)


def _by_degree(terms: Terms, weights: NDArray[Any], flip: bool) -> Iterator[Table]:
    degrees = lengths_of(terms.starts)
    for degree in np.flatnonzero(np.bincount(degrees)):
        members = np.flatnonzero(degrees == degree)
        literals = terms.literals[terms.starts[members, None] + np.arange(degree)]
        yield Table(terms.parity, literals.astype(np.int64) ^ flip, weights[members])


def _safe_penalty(problem: BooleanProblem, model: EnergyModel) -> Objective:
    """More than breaking a constraint can gain, so that every optimum is feasible if any is."""
    if isinstance(problem, VertexSetProblem):  # One vertex mends a broken constraint.
        gain = problem.weights.max(initial=0).item()
    else:
        gain = abs(model.factor) * sum(weighted_sum(np.abs(terms.weights)) for terms in model.soft)
    return gain + 1 if isinstance(gain, int) else 2 * gain or 1.0


def _extended(labels: Labels, extra: int) -> Labels:
    """`labels`, and `extra` new ones."""
    if isinstance(labels, range):
        return range(labels.start, labels.stop + extra)
    taken = set(labels)
    names = (f"aux{number}" for number in count())
    return (*labels, *islice((name for name in names if name not in taken), extra))
