"""Solvers that take turns on one problem, with more time for those that improve its solution."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

from optimkit._core.nested import Nested
from optimkit._core.search import Search
from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._core.solver import Solver

#: A turn lasts this share of the run so far, and at least this many steps.
TURN_SHARE, SHORTEST_TURN = 1 / 24, 50
#: The steps of a member's first planned run, and the factor by which each next one is longer.
FIRST_PLAN, PLAN_GROWTH = 150, 4
#: What improving the solution adds to a member's share. It halves with each turn that does not,
#: but not below HOLDER_BONUS while the best solution is the member's own.
BONUS, HOLDER_BONUS = 8.0, 3.0


@dataclass(eq=False)
class Member:
    """A solver in a portfolio."""

    solver: Solver
    #: Gives the value of the solver's ``_prepare``.
    prepare: Callable[[], Task[Any]]
    #: Its claim on the time before any bonus. It sits out while that is 0.
    share: Callable[[], float]
    #: Its own steps in the time of one of the portfolio's.
    pace: float
    #: For `Nested`.
    options: dict[str, Any] = field(default_factory=dict)
    #: Whether each turn is a whole run that is planned for its length, as an anneal is.
    planned: bool = False
    #: Whether to start again from a better solution of another member.
    follows: bool = False

    nested: Nested | None = None
    bonus: float = 0.0
    #: The steps of its turns, each divided by its claim at the time.
    due: float = 0.0
    next_plan: int = FIRST_PLAN

    @property
    def claim(self) -> float:
        retired = self.nested is not None and self.nested.ended and not self.planned
        return 0 if retired or not (share := self.share()) else share + self.bonus


class Portfolio:
    """Time is counted in steps of `step_seconds`, by the clock only if the search allows that."""

    def __init__(self, search: Search, members: list[Member], step_seconds: float) -> None:
        self.search = search
        self.members = members
        self.step_seconds = step_seconds
        #: The step at which the solution last improved, and the member that did it.
        self.improved_at = 0
        self.holder: Member | None = None

    def run(self, last_step: Callable[[], float]) -> Task[None]:
        """Give turns until `last_step`, which may move, or until no member wants one."""
        search, now = self.search, 0.0
        try:
            while search.steps < last_step():
                claims = {member: claim for member in self.members if (claim := member.claim)}
                if not claims:
                    return
                member = min(claims, key=lambda member: member.due)
                now, before = max(now, member.due), search.steps
                left = min(last_step(), search.limits.max_steps) - search.steps
                left = min(left, search.time_left() / self.step_seconds)
                share = claims[member] / sum(claims.values())
                yield from self._turn(member, self._length(member, left, share))
                member.due = now + (search.steps - before) / (member.claim or 1)
                yield
        finally:
            for member in self.members:
                self._close(member)

    def _length(self, member: Member, left: float, share: float) -> int:
        steps = max(TURN_SHARE * self.search.steps, SHORTEST_TURN)
        if member.planned:
            steps = member.next_plan
            member.next_plan *= PLAN_GROWTH
            if share < 0.5:
                steps = min(steps, max(share * left, FIRST_PLAN))
            elif left < (PLAN_GROWTH + 1) * steps:  # There is no room for a longer run after it.
                steps = share * left
        return int(max(min(steps, left), 1))

    def _turn(self, member: Member, steps: int) -> Task[None]:
        search = self.search
        before, started = search.best, perf_counter()
        try:
            nested = yield from self._enter(member, steps)
            if search.limits.reproducible:
                yield from self._run_by_steps(member, nested, steps)
            else:
                seconds = math.inf if member.planned else steps * self.step_seconds
                yield from nested.run(seconds=seconds)
        finally:
            if not search.limits.reproducible:
                search.steps += math.ceil((perf_counter() - started) / self.step_seconds)
        if search.best is before:
            member.bonus = max(member.bonus / 2, HOLDER_BONUS * (member is self.holder))
            return
        if self.holder and self.holder.planned:
            self.holder.bonus = 0
        self.holder, self.improved_at, member.bonus = member, search.steps, BONUS

    def _run_by_steps(self, member: Member, nested: Nested, steps: int) -> Task[None]:
        search = self.search
        while steps and not nested.ended:
            part = min(steps, search.step_cap - search.steps)
            yield from nested.run(steps=math.ceil(part * member.pace))
            search.steps += part
            steps -= part
            yield

    def _enter(self, member: Member, steps: int) -> Task[Nested]:
        """The member's search, which knows the best solution if it works on the same problem."""
        search, nested = self.search, member.nested
        behind = nested and search.best and nested.search.improves(search.best.claimed)
        if nested is None or member.planned or (member.follows and behind):
            self._close(member)
            options = member.options | {"prepared": (yield from member.prepare())}
            if member.follows:
                options["initial"] = search.best.solution if search.best else search.initial
            if search.limits.reproducible:
                plan = math.ceil(steps * member.pace)
                options["max_steps"] = plan if member.planned else NO_STEP_LIMIT - 1
            elif member.planned:
                options["seconds"] = steps * self.step_seconds
            member.nested = nested = Nested(search, member.solver, counted=False, **options)
        if nested.search.problem is search.problem:
            nested.search.best = search.best
        return nested

    def _close(self, member: Member) -> None:
        if member.nested is not None and "updates" in (counters := member.nested.close()):
            self.search.stats["updates"] = self.search.stats.get("updates", 0) + counters["updates"]
        member.nested = None
