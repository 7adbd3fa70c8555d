"""Sharing one worker's time among several solvers, on the parts of a reduced problem."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from time import perf_counter

from optimkit._core.nested import Nested
from optimkit._core.problem import Solution
from optimkit._core.search import Found, Search
from optimkit._core.shared import Shared
from optimkit._core.slices import NO_STEP_LIMIT, TICK, Task
from optimkit._core.solver import Solver
from optimkit._forms.components import Split
from optimkit._problems.boolean import BooleanProblem
from optimkit._solvers.covers.reductions.pendants import Contracted

#: The ticks in a turn of a reproducible run, unless one step takes more.
TURN_WORK = 1_000_000
#: With no limit, a run gets this many ticks for each variable and term, up to a few seconds' worth.
USUAL_WORK, MOST_USUAL_WORK = 50_000, 3_000_000_000


@dataclass
class Entrant:
    """A solver on one part."""

    part: Search
    solver: Solver
    #: Its claim on the time, relative to the other entrants'.
    share: float
    #: Roughly the ticks that one of its steps takes.
    step_work: int
    #: Entrants of a part with the same key share the value of ``_prepare``.
    preparation: Hashable
    #: Whether it is exact and quick, so that a run with no limit waits for its proof.
    needs_end: bool = False
    #: The part in another form with the same objective, if the solver is to work on that.
    form: Contracted | None = None
    nested: Nested | None = None
    #: Seconds so far or, in a reproducible run, ticks.
    spent: float = 0.0

    @property
    def active(self) -> bool:
        return not (self.nested and self.nested.ended) and not self.part.settled()


class Race:
    """Gives each turn to the entrant that is furthest behind its share. A turn is one step.

    A part that is proved drops out, and its time goes to the others.
    """

    def __init__(self, search: Search, split: Split[BooleanProblem], shared: Shared) -> None:
        self.search = search
        self.split = split
        self.shared = shared
        limits = replace(search.limits, target=None)
        starts: Sequence[Solution | None] = [None] * len(split.parts)
        if search.initial is not None:
            starts = split.project(search.initial)
        self.parts = [
            Search(part, rng, limits, start, started=search.started, index=search.index)
            for part, rng, start in zip(
                split.parts, search.rng.spawn(len(starts)), starts, strict=True
            )
        ]
        for part, bound in zip(self.parts, split.bounds, strict=True):
            part.prove(bound)
        self._reported: list[Found | None] | None = None

    def usual_work(self, size: int) -> float:
        """The ticks of a run with no limit, on parts with `size` variables and terms in all."""
        return self.search.limits.effort * min(USUAL_WORK * size, MOST_USUAL_WORK)

    def work_left(self, size: int) -> float:
        """Roughly the ticks that the run has left; infinite if that is not known."""
        by_steps = self.search.limits.max_steps * max(TURN_WORK, 5 * size)
        return min(self.usual_work(size), by_steps, self.search.time_left() / TICK)

    def run(self, entrants: Sequence[Entrant], size: int) -> Task[bool]:
        """Return whether every part was settled."""
        search = self.search
        turn_work = max([TURN_WORK, *(entrant.step_work for entrant in entrants)])
        turns = search.limits.max_steps
        if search.limits.effort < math.inf:
            turns = max(int(self.usual_work(size) / turn_work), 4 * len(entrants))
        work_a_share = turns * turn_work / (sum(entrant.share for entrant in entrants) or 1)
        try:
            self.report()
            while active := [
                e for e in entrants if e.active and (search.steps < turns or e.needs_end)
            ]:
                yield
                entrant = min(active, key=lambda entrant: entrant.spent / entrant.share)
                if entrant.nested is None:
                    unplanned = entrant.needs_end or turns == NO_STEP_LIMIT
                    work = math.inf if unplanned else work_a_share * entrant.share
                    entrant.nested = yield from self._enter(entrant, work)
                yield from self._take_turn(entrant, entrant.nested, turn_work)
                search.steps += 1
                self.report()
            if search.steps == search.limits.max_steps:
                yield
        finally:
            self._close(entrants)
        return all(part.settled() for part in self.parts)

    def _enter(self, entrant: Entrant, work: float) -> Task[Nested]:
        part, solver, form = entrant.part, entrant.solver, entrant.form
        key = id(part.problem), entrant.preparation
        prepared = yield from self.shared.get(key, lambda: solver._prepare(form or part.problem))
        return Nested(
            part,
            solver,
            max_steps=None if work == math.inf else max(math.ceil(work / entrant.step_work), 1),
            initial=form.project(part.initial) if form else part.initial,
            problem=form,
            lift=form.lift if form else None,
            prepared=prepared,
            counted=False,
        )

    def _take_turn(self, entrant: Entrant, nested: Nested, turn_work: int) -> Task[None]:
        if self.search.limits.reproducible:
            steps = turn_work // entrant.step_work
            yield from nested.run(steps=steps)
            entrant.spent += steps * entrant.step_work
        else:
            started = perf_counter()
            yield from nested.run(seconds=min(2e-4 + (started - self.search.started) / 50, 0.02))
            entrant.spent += perf_counter() - started

    def report(self) -> None:
        """Pass the parts' solutions and bounds on, as those of the whole."""
        search, split = self.search, self.split
        bests = [part.best for part in self.parts]
        if (found := [best for best in bests if best]) == bests and found != self._reported:
            self._reported = bests
            objective = split.objective(sum(best.claimed for best in found))
            # The largest part comes first, and speaks for all.
            finder = found[0].finder if found else None
            search.offer(
                lambda: split.assemble([best.solution for best in found]),
                objective,
                split.doubt,
                finder or "set-up",
            )
        if all(part.settled() for part in self.parts):
            search.prove_best_within(split.doubt, split.smallest)
        else:
            bound = split.objective(sum(part.bound for part in self.parts))
            slack = math.ceil(split.doubt) if isinstance(bound, int) else split.doubt
            search.prove(bound - search.sign * slack)

    def _close(self, entrants: Sequence[Entrant]) -> None:
        stats = self.search.stats
        stats["parts"] = tuple(part.problem.n for part in self.parts)
        for entrant in entrants:
            if entrant.nested and "updates" in (counters := entrant.nested.close()):
                stats["updates"] = stats.get("updates", 0) + counters["updates"]
        self.report()
