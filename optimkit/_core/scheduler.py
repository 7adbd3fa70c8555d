"""Sharing one worker's time among several solvers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Literal

from optimkit._core.incumbent import Found
from optimkit._core.nested import Nested
from optimkit._core.search import Search
from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._core.solver import Solver

#: Each run of a member that plans by the turn is this many times as long as the one before.
PLAN_GROWTH = 4


@dataclass(frozen=True, kw_only=True)
class Pacing:
    """How a family's time is cut into turns. Lengths are in steps of the scheduler."""

    #: A turn lasts this share of the run so far, within these limits.
    turn_share: float
    shortest_turn: float
    longest_turn: float = math.inf
    #: What improving the solution adds to a member's share. It halves with each turn that does
    #: not, but not below `holder_bonus` while the best solution is the member's own.
    bonus: float = 0
    holder_bonus: float = 0
    #: Whether the search's steps are the scheduler's. If not, they are those of the members that
    #: are `counted`, and the search gets all the members' counters.
    counts_steps: bool = True


@dataclass(eq=False)
class Member:
    """A solver that takes turns on a search: the scheduler's own, or that of a reduced part."""

    solver: Solver
    search: Search
    #: Its claim on the time before any bonus. It sits out while that is 0.
    share: float | Callable[[], float]
    #: Its own steps in the time of one of the scheduler's.
    pace: float = 1
    #: What the solver is told of its budget: nothing; its share of the whole run; or that of one
    #: turn, so that each turn is a new run, as an anneal is.
    plans_for: Literal["nothing", "share", "turn"] = "nothing"
    #: The length of its next run, if it plans by the turn.
    next_plan: float = 0
    #: Where it starts: afresh; at the initial solution; at the best one; or at the best one again
    #: whenever another member has improved on its own.
    starts: Literal["afresh", "initial", "best", "following"] = "afresh"
    #: Whether it is exact and quick, so that a run with no limit waits for its proof.
    needs_end: bool = False
    counted: bool = False

    nested: Nested | None = None
    bonus: float = 0
    #: The steps of its turns: in all, up to its last improvement, and divided by its claims.
    spent: float = 0
    improved_at: float = 0
    due: float = 0
    #: The best solution that it has started from or found.
    known: Found | None = None

    @property
    def own_share(self) -> float:
        return self.share() if callable(self.share) else self.share

    @property
    def claim(self) -> float:
        retired = self.nested is not None and self.nested.ended and self.plans_for != "turn"
        if retired or self.search.incumbent.settled:
            return 0
        return (share := self.own_share) and share + self.bonus


class Scheduler:
    """Gives each turn to the member that is furthest behind its share.

    Time is counted in steps of `step_seconds`: by the clock if the search allows that, and
    otherwise by each member's pace. The time of a part that is proved goes to the others.
    """

    def __init__(
        self, search: Search, members: Sequence[Member], pacing: Pacing, step_seconds: float
    ) -> None:
        self.search, self.members = search, members
        self.pacing, self.step_seconds = pacing, step_seconds
        self.spent = 0.0
        #: The step at which a solution last improved, and the member that did it.
        self.improved_at = 0.0
        self.holder: Member | None = None

    def run(self, length: Callable[[], float] = lambda: math.inf) -> Task[None]:
        """Give turns for `length` steps, which may change, or until no member wants one."""
        search, now = self.search, 0.0
        try:
            while claims := self._claims(left := length() - self.spent):
                member = min(claims, key=lambda member: member.due)
                now, before = max(now, member.due), self.spent
                left = left if left > 0 else math.inf
                if search.limits.max_steps < NO_STEP_LIMIT:
                    left = min(left, search.limits.max_steps - search.steps)
                left = min(left, search.time_left() / self.step_seconds)
                yield from self._turn(member, left, claims[member] / sum(claims.values()))
                member.due = now + (self.spent - before) / (member.claim or 1)
                yield
        finally:
            for member in self.members:
                self._close(member)

    def _claims(self, left: float) -> dict[Member, float]:
        eligible = (member for member in self.members if left > 0 or member.needs_end)
        return {member: claim for member in eligible if (claim := member.claim)}

    def _turn(self, member: Member, left: float, share: float) -> Task[None]:
        search, steps = self.search, self._length(member, left, share)
        before, started, spent = member.search.best, perf_counter(), self.spent
        try:
            nested = self._enter(member, steps if member.plans_for == "turn" else share * left)
            if search.limits.reproducible:
                yield from self._run_by_steps(member, nested, math.ceil(steps))
            else:
                whole_run = member.plans_for == "turn"
                yield from nested.run(seconds=math.inf if whole_run else steps * self.step_seconds)
        finally:
            if not search.limits.reproducible:
                self.spent += (perf_counter() - started) / self.step_seconds
                if self.pacing.counts_steps:
                    search.steps += math.ceil(self.spent) - math.ceil(spent)
        member.spent += self.spent - spent
        self._reward(member, member.search.best is not before)

    def _length(self, member: Member, left: float, share: float) -> float:
        pacing = self.pacing
        steps = min(max(pacing.turn_share * self.spent, pacing.shortest_turn), pacing.longest_turn)
        if member.plans_for == "turn":
            steps = member.next_plan
            member.next_plan *= PLAN_GROWTH
            if share < 0.5:
                steps = min(steps, max(share * left, (PLAN_GROWTH - 1) * pacing.shortest_turn))
            elif left < (PLAN_GROWTH + 1) * steps:  # There is no room for a longer run after it.
                steps = share * left
        return max(min(steps, left), min(pacing.shortest_turn, 1))

    def _enter(self, member: Member, budget: float) -> Nested:
        search = member.search
        behind = member.starts == "following" and search.best is not member.known
        if member.nested is not None and member.plans_for != "turn" and not behind:
            return member.nested
        self._close(member)
        initial = None if member.starts == "afresh" else search.initial
        if member.starts in ("best", "following"):
            initial, member.known = search.best_start, search.best
        steps, seconds = None, math.inf
        if search.limits.reproducible:
            planned = member.plans_for != "nothing" and budget < math.inf
            steps = max(math.ceil(budget * member.pace), 1) if planned else NO_STEP_LIMIT
        elif member.plans_for == "turn":
            seconds = budget * self.step_seconds
        member.nested = Nested(
            search,
            member.solver,
            seconds=seconds,
            max_steps=steps,
            initial=initial,
            counted=member.counted,
        )
        return member.nested

    def _run_by_steps(self, member: Member, nested: Nested, steps: int) -> Task[None]:
        search = self.search
        while steps and not nested.ended:
            part = min(steps, search.step_cap - search.steps)
            yield from nested.run(steps=math.ceil(part * member.pace))
            search.steps += part
            self.spent += part
            steps -= part
            yield

    def _reward(self, member: Member, improved: bool) -> None:
        if not improved:
            member.bonus = max(member.bonus / 2, self.pacing.holder_bonus * (member is self.holder))
            return
        if self.holder and self.holder.plans_for == "turn":
            self.holder.bonus = 0
        self.holder, self.improved_at = member, self.spent
        member.bonus, member.improved_at = self.pacing.bonus, member.spent
        member.known = member.search.best

    def _close(self, member: Member) -> None:
        counters, stats = member.nested.close() if member.nested else {}, self.search.stats
        if not self.pacing.counts_steps:
            stats |= counters
        elif "updates" in counters:
            stats["updates"] = stats.get("updates", 0) + counters["updates"]
        member.nested = None
