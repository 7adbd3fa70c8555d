"""The bounds and proofs that ``ok.solve`` tries on a quadratic part, beside its heuristic."""

from dataclasses import dataclass

import numpy as np

from optimkit._core.scheduler import Member
from optimkit._core.search import Search
from optimkit._core.slices import TICK, Task
from optimkit._core.solver import Solver
from optimkit._forms.cuts import is_quadratic
from optimkit._problems.energy import EnergyModel
from optimkit._problems.numbers import exact_sum
from optimkit._solvers.auto.parts import STEP_WORK
from optimkit._solvers.cuts.branch_and_bound import _SemidefiniteBranching
from optimkit._solvers.cuts.branch_and_cut import _CycleCuts
from optimkit._solvers.cuts.semidefinite import _SemidefiniteBound

#: Beside the heuristic's 1: the share of a bound; and of a proof that is in reach, once the
#: heuristic has had this many times the time of its last improvement, and this many steps.
MODEST, IN_REACH, STALL, FIRST_STEPS = 0.1, 10, 3, 40
#: A proof is in reach if the part has at most this many variables, for cycles and for vectors; or
#: if cycles have left less than this share of the way from the best solution to the mean one.
FEW_FOR_CYCLES, FEW_FOR_VECTORS, NEAR = 700, 260, 0.02
#: Cycles suit up to this many terms a variable, counted by their weight; vectors need this many.
MOST_DEGREE, LEAST_DEGREE = 7, 4
#: Nothing is tried on a part unless the run has this many ticks for each of its terms. Cycles take
#: up to this many terms.
TERM_WORK, MOST_TERMS = 20_000, 60_000
#: The ticks of a linear program for each term; of a round of vectors for each pair of variables;
#: and of a semidefinite bound for each term, and for the cube of the variables.
PROGRAM_WORK, ROUND_WORK, BOUND_WORK, CUBE_WORK = 30_000, 600, 10_000, 0.05


@dataclass(eq=False, kw_only=True)
class _Prover(Member):
    """Its `share` is the heuristic's."""

    heuristic: Member
    #: The objective of an average solution.
    mean: float
    small: bool
    #: What its step costs, in the scheduler's. It is paid for with a smaller share.
    step_cost: float = 1

    @property
    def own_share(self) -> float:
        heuristic, best = self.heuristic, self.search.best
        if best is None or heuristic.spent < FIRST_STEPS:
            return 0
        gap = abs(best.estimate - self.search.incumbent.bound)
        hopeful = self.small or gap < NEAR * abs(best.estimate - self.mean)
        stalled = heuristic.spent > STALL * heuristic.improved_at
        share = IN_REACH if hopeful and stalled else MODEST
        return super().own_share * share / (self.step_cost if self.search.limits.reproducible else 1)


def cut_provers(heuristic: Member, work: float) -> Task[list[Member]]:
    """For the part that `heuristic` searches, in a run of about `work` ticks."""
    part: Search = heuristic.search
    model = yield from part.problem._cached(EnergyModel, part.problem._lower)
    n, terms, members = model.n, sum(map(len, model.soft)), list[Member]()
    if part.index or work < max(TERM_WORK * terms, FIRST_STEPS * STEP_WORK):
        return []
    if not terms or not is_quadratic(model):
        return []
    degree, mean = _effective_terms(model) / n, _mean_objective(model)
    yield

    def add(solver: Solver, small: bool, step_work: float) -> None:
        cost = max(step_work / STEP_WORK, 1)
        own = {"heuristic": heuristic, "mean": mean, "small": small, "step_cost": cost}
        members.append(_Prover(solver, part, heuristic.share, **own))  # type: ignore[arg-type]

    if degree <= MOST_DEGREE and terms <= MOST_TERMS:
        small = n <= (FEW_FOR_CYCLES if degree < LEAST_DEGREE else 0)
        add(_CycleCuts(), small, PROGRAM_WORK * terms)
    if degree >= LEAST_DEGREE and n <= FEW_FOR_VECTORS:
        add(_SemidefiniteBranching(), True, ROUND_WORK * n * n)
    elif BOUND_WORK * terms + CUBE_WORK * n**3 <= min(MODEST * work, 60 / TICK):
        members.insert(0, Member(_SemidefiniteBound(), part, _after_a_start(heuristic)))
    return members


def _after_a_start(heuristic: Member):  # type: ignore[no-untyped-def]  # noqa: ANN202
    return lambda: 2 * MODEST * heuristic.own_share * (heuristic.spent >= FIRST_STEPS)


def _effective_terms(model: EnergyModel) -> float:
    """The number of pairs if all weigh the same, and fewer if a few outweigh the rest."""
    sizes = np.concatenate([np.abs(t.weights[np.diff(t.starts) == 2], dtype=float) for t in model.soft])
    sizes /= sizes.max(initial=1e-300)
    return float(sizes.sum() ** 2 / max(sizes @ sizes, 1))


def _mean_objective(model: EnergyModel) -> float:
    mean = 0.0
    for terms in model.soft:
        is_product = (np.diff(terms.starts) == 2) & (not terms.parity)
        mean += float(exact_sum(terms.weights)) / 2 - float(exact_sum(terms.weights, is_product)) / 4
    return float(model.offset) + model.factor * mean
