"""Conversions to and from dimod's constrained quadratic models."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._problems.labels import Labels, as_labels
from optimkit._problems.numbers import as_vector, weighted_sum
from optimkit._problems.programs.blocks import BINARY, INTEGER, SPIN
from optimkit._problems.programs.constraints import Stated
from optimkit._problems.programs.exact import SAFE_LIMIT
from optimkit._problems.programs.formulation import LARGEST_BOUND, Domains, Formulation
from optimkit._problems.programs.model_program import ModelProgram
from optimkit._problems.programs.names import Family, Names
from optimkit._problems.programs.polynomials import Polynomials
from optimkit._problems.programs.program import Program
from optimkit._problems.programs.tables import Rows
from optimkit._problems.rows import lengths_of

_KINDS = {"BINARY": BINARY, "SPIN": SPIN, "INTEGER": INTEGER}


def from_cqm(cqm: Any) -> ModelProgram:
    """The program with the variables, the objective and the constraints of `cqm`, in order."""
    index_of = {label: index for index, label in enumerate(cqm.variables)}
    domains, constraints = _read_domains(cqm), dict(cqm.constraints)
    objective = _read_expressions([cqm.objective], index_of)
    sides = _read_expressions([c.lhs for c in constraints.values()], index_of)
    limits = as_vector("right-hand sides", [float(c.rhs) for c in constraints.values()])
    lower, upper = limits.astype(np.float64), limits.astype(np.float64)
    weights = np.zeros(len(limits))
    for row, (label, constraint) in enumerate(constraints.items()):
        sense, side = constraint.sense.value, constraint.lhs
        if side.is_soft() and side.penalty() == "quadratic":
            if sense != "==":
                raise ValueError(
                    f"the soft inequality {label!r} has a quadratic penalty, which no polynomial "
                    "gives; use penalty='linear'"
                )
            miss = sides.cell(row).plus(Polynomials.dense(-limits[row : row + 1]))
            cost = miss.times(miss, domains.kinds).scaled(np.array([side.weight()]))
            objective, lower[row], upper[row] = objective.plus(cost), -np.inf, np.inf
            continue
        weights[row] = side.weight() if side.is_soft() else 0
        if sense == "<=":
            lower[row] = -np.inf
        elif sense == ">=":
            upper[row] = np.inf
    rows = Stated(sides, lower, upper, weights, np.arange(len(limits)))
    labels, names = as_labels(list(index_of)), Names(list(map(Family, constraints)))
    return ModelProgram._from_polynomials("min", labels, domains, objective, [rows], names)


def _read_domains(cqm: Any) -> Domains:
    kinds, bounds = [], []
    for label in cqm.variables:
        if (kind := _KINDS.get(cqm.vartype(label).name)) is None:
            raise ValueError(
                f"the variable {label!r} is continuous (REAL), but only binary, spin and integer "
                "variables can be solved for"
            )
        lowest, highest = np.ceil(cqm.lower_bound(label)), np.floor(cqm.upper_bound(label))
        if not -LARGEST_BOUND <= lowest <= highest <= LARGEST_BOUND:
            raise ValueError(f"the integer {label!r} is unbounded, or has no value in its bounds")
        kinds.append(kind)
        bounds.append((lowest, highest))
    lowest, highest = np.array(bounds, np.int64).reshape(-1, 2).T
    return Domains(np.array(kinds, np.uint8), lowest, highest)


def _read_expressions(expressions: list[Any], index_of: dict[Hashable, int]) -> Polynomials:
    """A cell for each of dimod's quadratic expressions."""
    cells, starts, variables, biases = [], [0], [], []
    for cell, expression in enumerate(expressions):
        terms = (expression.offset,), *expression.iter_linear(), *expression.iter_quadratic()
        for *labels, bias in terms:
            variables += [index_of[label] for label in labels]
            starts.append(len(variables))
            biases.append(bias)
        cells += [cell] * len(terms)
    values = as_vector("biases", np.array(biases, np.float64))
    kinds = np.full(len(index_of), INTEGER, np.uint8)  # dimod squares no other kind.
    return Polynomials.from_terms(
        len(expressions), cells, np.array(starts), variables, values, kinds
    )


def to_cqm(dimod: Any, program: Program) -> Any:
    """`program` as a constrained model, to be minimised."""
    source, labels = program._formulation, list(program.labels)
    if (degree := lengths_of(source.products.starts).max(initial=0)) > 2:
        raise ValueError(
            f"dimod's constrained models are quadratic, but this has a product of {degree} "
            "variables; convert its to_qubo() instead"
        )
    cqm, domains = dimod.ConstrainedQuadraticModel(), source.domains
    vartypes = {kind: name for name, kind in _KINDS.items()}
    bounds = domains.lowest.tolist(), domains.highest.tolist()
    for label, kind, lowest, highest in zip(labels, domains.kinds.tolist(), *bounds, strict=True):
        check_fits_floats(max(-lowest, highest), domains.lowest[:0])
        cqm.add_variable(vartypes[kind], label, lower_bound=lowest, upper_bound=highest)
    check_fits_floats(source.offset, source.costs)
    used = np.flatnonzero(source.costs)
    terms = _terms(source, labels, used, source.sign * source.costs[used])
    cqm.set_objective([*terms, (float(source.sign * source.offset),)])
    places = sorted(
        (index, block, row)
        for block, rows in enumerate(source.row_blocks)
        for row, index in enumerate(rows.indices.tolist())
    )
    for index, block, row in places:
        rows, name = source.row_blocks[block], source.names[index]
        span = slice(rows.starts[row], rows.starts[row + 1])
        terms = _terms(source, labels, rows.columns[span], rows.coefficients[span])
        sides, weight = list(_sides(rows, row)), float(rows.weights[row]) or None
        for sense, limit in sides:
            check_fits_floats(0, rows.coefficients[span])
            label = name if len(sides) == 1 else (name, sense)
            cqm.add_constraint_from_iterable(terms, sense, limit, label=label, weight=weight)
    return cqm


def _terms(
    source: Formulation, labels: Labels, columns: NDArray[Any], values: NDArray[Any]
) -> list[tuple[Any, ...]]:
    """dimod's ``(u, bias)`` and ``(u, v, bias)`` for some columns."""
    pairs = source.products.variables.reshape(-1, 2)
    return [
        (labels[c], bias) if c < source.n else (*(labels[v] for v in pairs[c - source.n]), bias)
        for c, bias in zip(columns.tolist(), values.astype(np.float64).tolist(), strict=True)
    ]


def _sides(rows: Rows, row: int) -> Iterator[tuple[str, float]]:
    """The comparisons that a row makes: dimod has none with two limits."""
    lower, upper = rows.lower[row].item(), rows.upper[row].item()
    none = SAFE_LIMIT if isinstance(lower, int) else np.inf
    if lower == upper:
        yield "==", float(lower)
        return
    if lower > -none:
        yield ">=", float(lower)
    if upper < none:
        yield "<=", float(upper)


def check_fits_floats(offset: float, coefficients: NDArray[Any]) -> None:
    total = abs(offset) + weighted_sum(np.abs(coefficients))
    if isinstance(total, int) and total > 2**53:
        raise ValueError(
            "dimod computes in floats, which cannot hold sums of these integers exactly: their "
            "magnitudes add up to more than 2**53. Give them as floats to accept the rounding"
        )
