"""``ok.solve`` for SAT, MaxSAT and their not-all-equal and parity forms."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from optimkit._core.nested import Nested
from optimkit._core.options import count_workers
from optimkit._core.search import Search
from optimkit._core.shared import Shared
from optimkit._core.slices import TICK, Task
from optimkit._core.solver import Solver
from optimkit._forms.clauses.formula import Formula
from optimkit._problems.satisfiability import ClauseProblem, NAEMaxSAT, XORMaxSAT
from optimkit._solvers.auto.boolean import QUICK_TO_ENUMERATE, _BooleanStrategy
from optimkit._solvers.auto.portfolio import BONUS, Member, Portfolio
from optimkit._solvers.auto.race import TURN_WORK
from optimkit._solvers.clauses.exact.cdcl import CDCL
from optimkit._solvers.clauses.exact.core_guided import CoreGuided
from optimkit._solvers.clauses.exact.exchanges import _ClauseExchanges
from optimkit._solvers.clauses.incumbent import Incumbent
from optimkit._solvers.clauses.local.focused import NoveltyPlusPlus, ProbSAT
from optimkit._solvers.clauses.local.surveys import NEARLY_SATISFIED, _SurveyPropagation
from optimkit._solvers.clauses.local.weighting import ClauseWeighting
from optimkit._solvers.clauses.simplify import simplified
from optimkit._solvers.generic.exhaustive import Exhaustive
from optimkit._solvers.spins.monte_carlo.annealing import SimulatedAnnealing
from optimkit._solvers.spins.monte_carlo.borealis import Borealis

#: Up to this many variables, enumeration may end within the run.
ENUMERABLE = 36
#: Random formulas with more are beyond proof, and gain from annealing.
SMALL = 400
#: Beyond this, replicas cannot cross a ladder of temperatures in seconds.
TEMPERABLE = 3000
#: With less than this share of the weight violated, focused walks beat annealing in the end.
ALL_BUT_SATISFIED = 0.0015
#: With more soft clauses, assuming them all for each exchange takes too long.
EXCHANGEABLE = 50_000
#: In fewer steps, surveys do not settle, and annealing does better.
SURVEY_STEPS = 400
#: How good a try of clause weighting will be shows early, so many short ones beat a long one.
WEIGHTING_FLIPS = 300_000
#: The literals of all the workers' formulas together, beyond which further workers sit out.
MOST_WORKING_LITERALS = 20_000_000
#: With no limit, the steps for each variable, and about the most seconds.
OWN_STEPS, OWN_SECONDS = 200, 4


@dataclass(frozen=True, kw_only=True, repr=False)
class _ClauseStrategy(Solver):
    """Simplifies, then enumerates or runs a portfolio. A step is about a sweep's worth of work."""

    _problems: ClassVar = (ClauseProblem,)

    def _prepare(self, problem: ClauseProblem) -> Task[tuple[Formula, Shared]]:
        return (yield from simplified(problem)), Shared()

    def _search(self, prepared: tuple[Formula, Shared], search: Search) -> Task[None]:
        formula, table = prepared[0], prepared[0].table
        if formula.contradictory:
            search.prove(math.inf)
        elif not table.m:
            Incumbent(formula, search).report(np.zeros(table.n, np.uint8))
        elif search.index < _useful_workers(formula, search):
            yield from _Plan(*prepared, search).run()


def _useful_workers(formula: Formula, search: Search) -> int:
    """More would cost too much memory or, against the clock, only shorten each other's anneals."""
    most = max(MOST_WORKING_LITERALS // len(formula.table.literals), 2)
    return most if search.limits.reproducible else min(most, count_workers(-1))


class _Plan:
    """Which solvers suit a formula, and how much time each deserves as the search goes on."""

    def __init__(self, formula: Formula, shared: Shared, search: Search) -> None:
        self.formula, self.shared, self.search = formula, shared, search
        table, reduction = formula.table, formula.reduction
        self.n, self.has_hard, self.has_soft = table.n, table.n_hard > 0, table.m > table.n_hard
        #: Whether nearly all clauses are of one length and one kind, as in a random formula.
        self.uniform = table.longest - formula.mean_length < 0.05 and self.has_hard != self.has_soft
        self.step_seconds = 1e-6 + 1.5e-9 * len(table.literals)
        #: The flips of a walk in one step.
        self.flips = self.step_seconds / (60e-9 + 6e-9 * formula.mean_degree)
        #: The simplified problem, for the solvers of energy models.
        self.reduced: dict[str, Any] = {
            "problem": reduction.problem,
            "lift": reduction.lift,
            "offset": reduction.offset,
        }

    def run(self) -> Task[None]:
        search = self.search
        if self.n <= QUICK_TO_ENUMERATE:
            landscape = yield from self._on_reduced(Exhaustive(), "exact")()
            yield from Nested(search, Exhaustive(), prepared=landscape, **self.reduced).complete()
            return
        sweepers, others = self._sweepers(), self._clause_solvers()
        members = sweepers + others if self.uniform or self.n <= SMALL else others + sweepers
        if self.uniform and self.n > SMALL:
            members.insert(len(sweepers), self._surveyor())
        portfolio = Portfolio(search, members, self.step_seconds)
        most = search.limits.effort * OWN_SECONDS / self.step_seconds
        least = search.limits.effort * OWN_STEPS * self.n
        yield from portfolio.run(
            lambda: min(least + 3 * portfolio.improved_at, most) if search.best else most
        )

    def _on_reduced(self, solver: Solver, key: str) -> Callable[[], Task[Any]]:
        return partial(self.shared.get, key, partial(solver._prepare, self.reduced["problem"]))

    def _sweepers(self) -> list[Member]:
        """The members that work on an energy model."""
        problem = self.search.problem
        if isinstance(problem, NAEMaxSAT | XORMaxSAT):
            # Parities and not-all-equal clauses make fewer terms than their expansions would.
            strategy, pace = _BooleanStrategy(), self.step_seconds / (TURN_WORK * TICK)
            parts = partial(self.shared.get, "energy", partial(strategy._prepare, problem))
            return [Member(strategy, parts, lambda: 16, pace, {"initial": self.search.initial})]
        if not self.has_soft:
            return []
        # A penalty that is too low rises by itself, but one that is too high never falls.
        penalty = max(2 * self.formula.mean_weight * float(self.formula.unit), 1e-300)
        tempering = Borealis(hard_weight=min(penalty, 1e300) if self.has_hard else None)
        annealing = SimulatedAnnealing(hard_weight=tempering.hard_weight)
        prepare, share = self._on_reduced(tempering, "energy"), self._sweeping
        members = []
        if self.n <= TEMPERABLE:
            members.append(Member(tempering, prepare, share, 1, self.reduced))
        if self.n > SMALL:
            members.append(Member(annealing, prepare, share, 1, self.reduced, planned=True))
        if self.n <= ENUMERABLE and self.search.index == 0:
            prepare = self._on_reduced(Exhaustive(), "exact")
            members.append(Member(Exhaustive(), prepare, lambda: 16, 8, self.reduced))
        return members

    def _clause_solvers(self) -> list[Member]:
        formula, search, flips = self.formula, self.search, self.flips
        prepare = partial(simplified, search.problem)
        conflicts = 1 / (1 + 10e-6 / self.step_seconds)
        short = formula.mean_length < 3.5
        weighting = ClauseWeighting(max_flips=max(5 * self.n, WEIGHTING_FLIPS))
        smoothed = ClauseWeighting(soft_rule="violated", smoothing=0.01, hard_step=1)
        start = {"initial": search.initial}
        members = [
            Member(NoveltyPlusPlus() if short else ProbSAT(), prepare, self._focused, flips),
            Member(weighting, prepare, self._weighting, flips / 3, follows=self.n > SMALL),
            Member(smoothed, prepare, lambda: self._weighting() / 3, flips / 3, start),
        ]
        if search.index == 0 or not self.has_soft:
            members.insert(0, Member(CDCL(), prepare, self._descent, conflicts, start))
            members.append(Member(CoreGuided(), prepare, self._cores, conflicts))
        if self.has_hard and 0 < formula.table.m - formula.table.n_hard <= EXCHANGEABLE:
            members.append(Member(_ClauseExchanges(), prepare, self._exchanging, conflicts / 8))
        return members

    def _surveyor(self) -> Member:
        prepare = partial(simplified, self.search.problem)
        member = Member(_SurveyPropagation(), prepare, self._surveying, self.flips, planned=True)
        member.next_plan = SURVEY_STEPS
        if self.n > TEMPERABLE:  # It is the favourite until it fails.
            member.bonus = 2 * BONUS
        return member

    def _sweeping(self) -> float:
        return 2 if self.uniform or self.n <= SMALL else 0.5

    def _surveying(self) -> float:
        if self.search.time_left() < SURVEY_STEPS * self.step_seconds:
            return 0
        return 3 if self.n > TEMPERABLE else 1

    def _weighting(self) -> float:
        if not self.uniform:
            return 2
        return 1 if self.n <= TEMPERABLE else 0.1 * (self.n <= 5 * TEMPERABLE)

    def _focused(self) -> float:
        best = self.search.best
        if self.has_hard:
            return 0 if best else 4 if self.uniform else 1
        total = self.formula.table.hard_weight
        violated = self.formula.cost_near(best.claimed) / total if best else 1
        if violated > NEARLY_SATISFIED:
            return 0
        if not self.uniform:
            return 0.5
        if self.n > TEMPERABLE:  # The surveys end with a walk of their own, from a better start.
            return 0
        return 40 if violated < ALL_BUT_SATISFIED and self.n > SMALL else 4

    def _descent(self) -> float:
        if not self.has_hard or self.search.best:
            return self.has_hard
        return 0.5 if self.uniform and self.n > SMALL else 8

    def _exchanging(self) -> float:
        return 0 if self.search.best is None else 3 if self.n > SMALL else 0.3

    def _cores(self) -> float:
        if self.search.best is None:
            return 0
        if not self.uniform:
            return 8
        return 1 if self.n <= SMALL else 0.2 * (self.n <= TEMPERABLE)
