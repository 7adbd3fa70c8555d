"""``ok.solve`` for QUBOs, Ising models and polynomials, which may hold constraints as penalties."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from optimkit._core.nested import Nested, hand_over
from optimkit._core.scheduler import Member, Pacing, Scheduler
from optimkit._core.search import Search
from optimkit._core.slices import TICK, Task
from optimkit._core.solver import Solver
from optimkit._problems.polynomial import Polynomial
from optimkit._problems.quadratic import QUBO, Ising
from optimkit._problems.rows import lengths_of
from optimkit._solvers.auto.covers import _CoverStrategy
from optimkit._solvers.auto.parts import STEP_WORK, usual_work
from optimkit._solvers.auto.programs import _ProgramStrategy
from optimkit._solvers.auto.spins import QUICK_TO_ENUMERATE, _SpinStrategy
from optimkit._solvers.penalties.least_squares import _MeetInTheMiddle
from optimkit._solvers.penalties.readings import Readings, read_penalties
from optimkit._solvers.penalties.remainder import Penalised

#: Recognition takes about this many ticks, and this many for each term. Unless penalties are
#: likely, it waits until the run has had this many times that.
READING_WORK, TERM_WORK, WAIT = 3_000_000, 600, 60
#: The couplings that are sampled to tell, and the highest degree of spin polynomials that are read.
SAMPLE, MOST_SPIN_DEGREE = 2048, 4
#: Penalties are likely if the couplings add up to this share of their sizes, or one is this many
#: times the median.
LIKELY_BALANCE, LIKELY_OUTLIER = 0.5, 30
#: The shares of the search on the problem as given, while a broken constraint might pay; of the
#: program; of the independent set; and of meeting in the middle, beside an objective and alone.
PLAIN, PROGRAM, GRAPH, MEETING = 1, 12, 12, (1, 6)
PACING = Pacing(turn_share=1 / 20, shortest_turn=2, longest_turn=50, bonus=2, holder_bonus=2)
#: With no limit, a run on a problem with penalties has at least this many steps.
FEWEST_STEPS = 300


@dataclass(frozen=True, kw_only=True, repr=False)
class _PenaltyStrategy(Solver):
    """Solves the problem as given, and beside that the constrained problems that it stands for."""

    _problems: ClassVar = (QUBO, Ising, Polynomial)

    def _search(self, problem: Penalised, search: Search) -> Task[None]:
        wait, readings = _steps_to_wait(problem), Readings({})
        plain = Nested(search, _SpinStrategy(), initial=search.initial)
        plain.search.finder = search.finder
        try:
            if wait:
                reproducible = search.limits.reproducible and wait < math.inf
                limit: Any = {"steps": int(wait)} if reproducible else {}
                yield from plain.run(seconds=wait * STEP_WORK * TICK, **limit)
            if not plain.ended:
                read = partial(read_penalties, problem)
                readings = yield from search.shared.get((id(problem), read_penalties), read)
            if not readings.found:
                yield from plain.run()
        finally:
            search.stats |= plain.close()
        if readings.found:
            search.stats["penalties"] = dict(readings.found)
            yield from _solve_readings(readings, search)


def _size(problem: Penalised) -> int:
    return len(problem._variables if isinstance(problem, Polynomial) else problem.pairs)


def _steps_to_wait(problem: Penalised) -> float:
    """0 if penalties are likely, and infinite if there can be none worth finding."""
    step, work = _size(problem) // SAMPLE + 1, READING_WORK + TERM_WORK * _size(problem)
    if isinstance(problem, Polynomial):
        degrees = lengths_of(problem._starts)
        couplings = problem._coefficients[::step][degrees[::step] == 2]
        if problem._has_spins and (degree := int(degrees.max(initial=0))) > 2:
            work *= 3**degree if degree <= MOST_SPIN_DEGREE else math.inf
    else:
        u, v = problem.pairs[::step].T
        couplings = problem.coefficients[::step][u != v]
    # With no fields, only a constraint that half of all spins be up keeps the mirror symmetry.
    mirrored = isinstance(problem, Ising) and 4 * _size(problem) < problem.n**2
    mirrored = mirrored and isinstance(problem, Ising) and not problem.h.any()
    if problem.n <= QUICK_TO_ENUMERATE or not len(couplings) or mirrored or work == math.inf:
        return math.inf
    sizes = np.sort(np.abs(couplings, dtype=float))
    balance, positive = couplings.sum(dtype=float) / sizes.sum(), np.mean(couplings > 0)
    likely = balance > LIKELY_BALANCE or (balance < -LIKELY_BALANCE and positive > 0.15)
    likely |= sizes[-1] > LIKELY_OUTLIER * sizes[len(sizes) // 2]
    return 0 if likely else WAIT * work / STEP_WORK


def _solve_readings(readings: Readings, search: Search) -> Task[None]:
    members, beyond = [], -math.inf
    if readings.independent_set:
        (part,) = readings.independent_set.searches(search)
        if not readings.program:
            yield from hand_over(search, part, _CoverStrategy())
            return
        members.append(Member(_CoverStrategy(), part, GRAPH, plans_for="share", starts="initial"))
        beyond = math.inf
    has_objective = False
    if readings.program:
        (part,) = readings.program.searches(search)
        members.append(Member(_ProgramStrategy(), part, PROGRAM, starts="initial"))
        beyond = max(beyond, readings.program.objective.bound(math.inf))
        has_objective = bool(readings.program.parts[0]._formulation.costs.any())
    if readings.least_squares:
        meeting = _MeetInTheMiddle(form=readings.least_squares)
        members.append(Member(meeting, search, MEETING[not has_objective]))

    def plain_share() -> float:
        return PLAIN * (not search.incumbent.reaches(beyond))

    members.append(Member(_SpinStrategy(), search, plain_share, plans_for="share", starts="initial"))
    problem: Any = search.problem
    steps = max(usual_work(search, _size(problem)) / STEP_WORK, FEWEST_STEPS)
    yield from Scheduler(search, members, PACING, STEP_WORK * TICK).run(lambda: steps)
