"""Simplification by rules that keep the optimum."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.objective_map import EPSILON, Exact, ObjectiveMap
from optimkit._core.problem import Problem, Solution
from optimkit._core.reduction import Reduction
from optimkit._core.slices import Task, complete
from optimkit._forms.clauses.formula import Formula
from optimkit._problems.clauses import Clauses
from optimkit._problems.numbers import chunks, exact_sum, weighted_sum
from optimkit._problems.rows import lengths_of
from optimkit._problems.satisfiability import SAT, MaxSAT
from optimkit._solvers.clauses._simplify import VIOLATED, Fixing, Merging

#: Fixing or dropping less than this share of a large formula is not worth a second copy of it.
LEAST_SAVING, LARGE = 0.01, 50_000


def simplified(problem: Problem) -> Task[Formula]:
    """The simplified formula of any clause problem, kept for later runs."""

    def build() -> Task[Formula]:
        formula = yield from Formula.of(problem)
        reduction = None if formula.contradictory else (yield from _reduce(formula))
        return formula if reduction is None else (yield from Formula.build(reduction))

    return problem._cached(simplified, build)


def _reduce(formula: Formula) -> Task[Reduction[SAT | MaxSAT] | None]:
    table, given = formula.table, formula.given_weights
    fixing = Fixing(table, not formula.rounding.error)
    yield from complete(fixing)
    merging = Merging(fixing, given.dtype.kind == "f" or weighted_sum(given) < 2**63)
    yield from complete(merging)
    fate, truth = np.asarray(merging.fate), np.asarray(fixing.truth).view(bool)
    if (fate[: table.n_hard] == VIOLATED).any():
        return formula.reduction.then(Reduction.to(SAT([[]], n=table.n), formula.rounding))
    values, free = truth[::2].copy(), np.flatnonzero(~(truth[::2] | truth[1::2]))
    kept = min(merging.count / max(table.m, 1), len(free) / max(table.n, 1))
    if table.m > LARGE and kept > 1 - LEAST_SAVING:
        return None

    fate = fate[table.n_hard :]
    weights = np.zeros(merging.count, given.dtype)
    for part in chunks(len(fate)):
        is_open = fate[part] >= 0
        np.add.at(weights, fate[part][is_open], given[part][is_open])
        yield
    starts = np.asarray(merging.starts)[: merging.count + 1]
    literals = np.asarray(merging.literals)[: starts[-1]]
    offset = formula.rounding.offset + exact_sum(given, fate == VIOLATED)
    offset += _cancel_units(starts, literals, weights)
    yield from _renumber(literals, free, table.n)
    split = merging.hard_count
    hard = Clauses.from_arrays(starts[: split + 1], literals[: starts[split]])
    yield
    soft = Clauses.from_arrays(starts[split:] - starts[split], literals[starts[split] :])
    yield

    def lift(solution: Solution) -> Solution:
        whole = values.copy()
        whole[free] = solution
        return whole

    problem = MaxSAT(soft, weights[split:], hard=hard, n=len(free))
    objective = ObjectiveMap(1, formula.rounding.integral, offset)
    if not objective.integral:  # Each sum of repeats was rounded, and each difference of units.
        share = EPSILON * (2 + int(np.bincount(fate[fate >= 0]).max(initial=0)))
        objective = replace(objective, error=share * offset, relative_error=share)
    return formula.reduction.then(Reduction.to(problem, objective, lift, lambda whole: whole[free]))


def _cancel_units(starts: NDArray[Any], literals: NDArray[Any], weights: NDArray[Any]) -> Exact:
    """Of two opposite units one is violated: take the lesser weight off both, and return it all."""
    units = np.flatnonzero(lengths_of(starts) == 1)
    _, positive, negative = np.intersect1d(
        literals[starts[units]], literals[starts[units]] ^ 1, return_indices=True
    )
    once = positive < negative
    first, second = units[positive[once]], units[negative[once]]
    common = np.minimum(weights[first], weights[second])
    weights[first] -= common
    weights[second] -= common
    return exact_sum(common)


def _renumber(literals: NDArray[Any], free: NDArray[Any], n: int) -> Task[None]:
    """Turn a table's literals, in place, into DIMACS literals over the `free` variables."""
    numbers = np.zeros(2 * n, np.int32)
    numbers[2 * free] = np.arange(1, len(free) + 1)
    numbers[2 * free + 1] = -numbers[2 * free]
    for part in chunks(len(literals)):
        literals[part] = numbers[literals[part]]
        yield
