"""Reducing a problem with no constraints, such as an Ising model, to its hard parts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optimkit._core.problem import Objective, Solution
from optimkit._core.slices import Task, complete
from optimkit._forms._components import join, list_sets
from optimkit._forms.components import Split, group_components, is_hurried, unsplit
from optimkit._forms.energy.landscape import Landscape
from optimkit._problems.boolean import BooleanProblem
from optimkit._problems.energy import EnergyModel
from optimkit._problems.numbers import chunks
from optimkit._problems.terms import TermsBuilder
from optimkit._solvers.spins.exact._pieces import Pieces
from optimkit._solvers.spins.reductions._rules import SpinRules
from optimkit._solvers.spins.reductions.energy_problem import EnergyProblem

#: Enumeration takes a fraction of a millisecond on a component of this many variables.
SMALL = 13
#: The rules halve weights. Integers are cut no finer than this, so that lanes stay narrow.
PARTS_OF_ONE = 8
#: On a large model whose degrees are all above this, no rule is likely to repay the attempt.
DENSE_DEGREE, LARGE = 50, 200_000


@dataclass(frozen=True)
class _Kernel:
    """What the rules leave. The model's energy is `constant` plus the problem's over `parts`."""

    problem: EnergyProblem
    variables: NDArray[np.int64]
    unfold: Callable[[NDArray[np.uint8]], NDArray[np.uint8]]
    constant: Objective = 0
    parts: int = 1


def split_model(problem: BooleanProblem, seconds: float) -> Task[Split[BooleanProblem]]:
    """Apply the rules, solve the small components, and return the others as parts; unless that is
    unlikely to repay its share of `seconds`."""
    model = yield from problem._cached(EnergyModel, problem._lower)
    if model.hard:
        return unsplit(problem)
    degrees, total, smallest, quadratic = yield from _survey(model)
    arcs = int(degrees.sum())
    unpromising = is_hurried(seconds, model.n + arcs // 2) and np.mean(degrees <= 3) < 1 / 3
    if unpromising or (arcs > 2 * LARGE and degrees.min() > DENSE_DEGREE):
        return unsplit(problem)
    exact = all(terms.weights.dtype.kind == "i" for terms in model.soft)
    # The rules work in doubles, which must hold every sum or at least resolve every weight.
    if quadratic and (total * PARTS_OF_ONE < 2**50 if exact else total < 2**44 * smallest):
        kernel = yield from _apply_rules(model, degrees, exact)
    else:
        whole = EnergyProblem(model.n, model.soft, 0 if exact else 0.0)
        kernel = _Kernel(whole, np.arange(model.n), lambda bits: bits)

    members, small, small_starts = group_components(
        *(yield from _components(kernel.problem)), SMALL
    )
    if len(members) == 1 and len(members[0]) > 0.98 * model.n:
        return unsplit(problem)
    parts = []
    for group in members:
        parts.append((yield from kernel.problem.restricted(group)))
    pieces = yield from kernel.problem.restricted(small)
    solved, pieces_doubt = yield from _solve_small(pieces, small_starts)
    constant = kernel.constant + pieces.evaluate(solved)

    def assemble(solutions: Sequence[Solution]) -> Solution:
        bits = np.empty(kernel.problem.n, np.uint8)
        for group, solution in zip([small, *members], [solved, *solutions], strict=True):
            bits[group] = solution
        return problem._from_bits(kernel.unfold(bits))

    def objective(energy: Objective) -> Objective:
        # A true energy is whole, so a bound on one may be rounded up.
        energy = -(-(constant + energy) // kernel.parts) if exact else constant + energy
        return model.offset + model.factor * energy

    rounding = 0.0 if exact else 2**-48 * (abs(model.offset) + total)
    return Split(
        parts,
        [part._plain_bound() for part in parts],
        assemble,
        lambda solution: [problem._to_bits(solution)[kernel.variables[g]] for g in members],
        objective,
        abs(model.factor) * (rounding + pieces_doubt),
        smallest,
    )


def _survey(model: EnergyModel) -> Task[tuple[NDArray[np.int64], float, float, bool]]:
    """Each variable's terms, the sum and the least of the weights' sizes, and whether no term has
    more than two literals."""
    degrees, total, smallest, quadratic = np.zeros(model.n, np.int64), 0.0, math.inf, True
    for terms in model.soft:
        for part in chunks(len(terms)):
            starts, sizes = terms.starts[part.start : part.stop + 1], np.abs(terms.weights[part])
            np.add.at(degrees, terms.literals[starts[0] : starts[-1]] >> 1, 1)
            total += sizes.sum(dtype=float)
            smallest = min(smallest, float(sizes.min()))
            quadratic = quadratic and np.diff(starts).max() <= 2
            yield
    return degrees, float(total), smallest, quadratic


def _apply_rules(model: EnergyModel, degrees: NDArray[np.int64], exact: bool) -> Task[_Kernel]:
    parts = PARTS_OF_ONE if exact else 1
    rules = SpinRules(degrees, 1.0 if exact else 0.0)
    for terms in model.soft:
        for part in chunks(len(terms)):
            starts = terms.starts[part.start : part.stop + 1]
            rules.add(terms.parity, starts, terms.literals, terms.weights[part] * float(parts))
            yield
    yield from complete(rules)
    variables, fields, ends, weights = yield from rules.kernel()
    rules.release()
    dtype = np.dtype(np.int64 if exact else np.float64)
    left = TermsBuilder(len(fields) + len(ends), len(fields) + ends.size, dtype, parity=True)
    for part in chunks(len(fields)):
        left.add_bits(part, fields[part])
        yield
    for part in chunks(len(ends)):
        left.add_table(2 * ends[part], weights[part])
        yield
    problem = EnergyProblem(len(variables), left.build(), 0 if exact else 0.0)
    constant = int(rules.constant) if exact else rules.constant
    return _Kernel(problem, variables, lambda bits: rules.unfold(variables, bits), constant, parts)


def _components(problem: EnergyProblem) -> Task[tuple[NDArray[np.int32], NDArray[np.int64]]]:
    parent = np.full(problem.n, -1, np.int32)
    for terms in problem.terms:
        for part in chunks(len(terms)):
            starts = terms.starts[part.start : part.stop + 1]
            leaders = np.repeat(terms.literals[starts[:-1]], np.diff(starts))
            join(parent, leaders >> 1, terms.literals[starts[0] : starts[-1]] >> 1)
            yield
    return (yield from list_sets(parent))


def _solve_small(
    pieces: EnergyProblem, starts: NDArray[np.int64]
) -> Task[tuple[NDArray[np.uint8], float]]:
    """The lowest state, and the doubt that rounding leaves."""
    if not pieces.terms:
        return np.zeros(pieces.n, np.uint8), 0.0
    landscape = yield from Landscape.of(pieces, precise=True)
    kernel = Pieces(landscape.fields, starts)
    yield from complete(kernel)
    return kernel.lowest(), landscape.doubt
