"""``ok.solve`` for Ising, QUBO, MaxCut and Polynomial, and for any other Boolean problem."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from optimkit._core.nested import Nested
from optimkit._core.search import Search
from optimkit._core.shared import Shared
from optimkit._core.slices import Task
from optimkit._core.solver import Solver
from optimkit._forms.components import Split, unsplit
from optimkit._forms.energy.landscape import Landscape
from optimkit._problems.boolean import BooleanProblem
from optimkit._solvers.auto.race import Entrant, Race
from optimkit._solvers.covers.reductions.pendants import Contracted
from optimkit._solvers.generic.exhaustive import Exhaustive
from optimkit._solvers.spins.monte_carlo.annealing import SimulatedAnnealing
from optimkit._solvers.spins.monte_carlo.borealis import Borealis
from optimkit._solvers.spins.reductions.rules import split_model

#: Up to here, enumerating a problem is quicker than reducing it.
TOY = 12
#: Up to here it is quicker than any heuristic's attempt, and up to here it ends within a second.
QUICK_TO_ENUMERATE, ENUMERABLE = 20, 28
#: Assignments enumerated in a second, at the least.
ENUMERATION_RATE = 2e8


@dataclass(frozen=True, kw_only=True, repr=False)
class _BooleanStrategy(Solver):
    """Reduces the problem, then enumerates, tempers or anneals each part. A step is a turn."""

    _problems: ClassVar[tuple[type[BooleanProblem], ...]] = (BooleanProblem,)

    def _prepare(self, problem: BooleanProblem) -> Task[Shared]:
        yield
        return Shared()

    def _search(self, shared: Shared, search: Search) -> Task[None]:
        problem = search.problem
        assert isinstance(problem, BooleanProblem)
        if problem.n <= TOY:
            landscape = yield from shared.get("toy", lambda: Exhaustive()._prepare(problem))
            yield from Nested(search, Exhaustive(), prepared=landscape).complete()
        elif (yield from self._reduce_and_race(problem, shared, search)) and not search.settled():
            # The parts are solved, but on weights too coarse for a proof. The kernels keep more.
            yield from _race(unsplit(problem), shared, search)

    def _reduce_and_race(self, problem: Any, shared: Shared, search: Search) -> Task[bool]:
        """Return whether every part was settled."""
        split = yield from shared.get(Split, partial(split_model, problem, search.time_left()))
        return (yield from _race(split, shared, search))


def _race(split: Split[BooleanProblem], shared: Shared, search: Search) -> Task[bool]:
    race = Race(search, split, shared)
    landscapes = []
    for piece in split.parts:
        landscape = yield from shared.get((id(piece), Landscape), partial(Landscape.of, piece))
        landscapes.append(landscape)
    size = sum(landscape.fields.entries // 2 for landscape in landscapes)
    sweeps = race.work_left(size) / max(sum(each.sweep_work for each in landscapes), 1)
    entrants = []
    for part, landscape in zip(race.parts, landscapes, strict=True):
        n = part.problem.n
        if _is_enumerable(part):
            entrants.append(Entrant(part, Exhaustive(), 4 * n, 200, Exhaustive, needs_end=True))
        if n > QUICK_TO_ENUMERATE:
            lattice = sweeps >= n / 4 and (yield from landscape.is_lattice_like())
            entrants.append(monte_carlo_entrant(part, n, landscape.sweep_work, sweeps, lattice))
    return (yield from race.run(entrants, size))


def _is_enumerable(part: Search) -> bool:
    seconds = 0 if part.limits.reproducible else min(part.time_left(), 1000)
    return part.problem.n <= max(ENUMERABLE, math.log2(1 + ENUMERATION_RATE * max(seconds, 0)))


def monte_carlo_entrant(
    part: Search,
    share: float,
    sweep_work: int,
    sweeps: float,
    lattice: bool = False,
    form: Contracted | None = None,
) -> Entrant:
    """Borealis if `sweeps` let replicas cross its ladder many times, or else annealing.

    On a `lattice`, cluster moves and merging make up for far fewer.
    """
    n = (form or part.problem).n
    if lattice or sweeps >= 4 * n:
        return Entrant(part, Borealis(), share, 2 * sweep_work, Landscape, form=form)
    return Entrant(part, SimulatedAnnealing(), share, sweep_work, Landscape, form=form)
