"""The one run loop: clocks, limits, threads, callbacks, progress and Ctrl-C for every solver."""

import math
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from time import perf_counter
from types import FrameType
from typing import TYPE_CHECKING, Any

from optimkit._core.progress import ProgressBar
from optimkit._core.record import Record
from optimkit._core.result import Result, Status, StopReason
from optimkit._core.search import Found, Search
from optimkit._core.slices import LONGEST_SLICE, NO_STEP_LIMIT, Task
from optimkit._core.team import Team

if TYPE_CHECKING:
    from optimkit._core.solver import Solver

#: Seconds by which closing a run may pass its time limit before the search makes room for it.
ALLOWED_OVERRUN = 0.015
_should_stop: ContextVar[Callable[[], bool]] = ContextVar("should_stop", default=lambda: False)


@contextmanager
def stopping_when(condition: Callable[[], bool]) -> Iterator[None]:
    """End any run that this thread makes in the block, as a callback would, once `condition` holds.

    Unlike a callback, it is asked after every slice, whether or not anything improves.
    """
    token = _should_stop.set(condition)
    try:
        yield
    finally:
        _should_stop.reset(token)


class Run:
    """One call of ``solve``."""

    def __init__(
        self,
        solver: "Solver",
        seed: int,
        searches: Sequence[Search],
        callback: Callable[[Result], object] | None,
        progress: bool,
    ) -> None:
        self.solver = solver
        self.searches = searches
        self.first = searches[0]
        self.problem = self.first.problem
        self.limits = self.first.limits
        self.record = Record(solver, seed, searches)
        self.callback = callback
        self.bar = ProgressBar(solver._name) if progress else None
        self.stopped_by_callback = False
        self.team: Team | None = None
        self.tasks: list[Task[None]] = []
        #: How long before the time limit to stop, once that is measured.
        self.closing: float | None = None

    def execute(self) -> Result:
        try:
            reason = self._loop()
        except KeyboardInterrupt:
            reason = StopReason.INTERRUPTED
        finally:
            self._wind_up()
        if self.team and self.team.error:
            raise self.team.error
        result = self._conclude(reason)
        if self.bar:
            self._draw(self.bar, result)
        if reason == StopReason.INTERRUPTED:
            warnings.warn("interrupted: returning the best found so far", stacklevel=_users_level())
        return result

    def _loop(self) -> StopReason:
        task = self._single_thread()
        self.tasks.append(task)
        for _ in task:
            if reason := self._check():
                return reason
        if self.team is None:
            return StopReason.FINISHED
        self.team.start()
        while not self.team.over.wait(min(LONGEST_SLICE, self._seconds_left())):
            if reason := self._check_clock():
                return reason
        return StopReason.FINISHED if all(self.team.ended) else StopReason.MAX_STEPS

    def _single_thread(self) -> Task[None]:
        """The set-up, then the search itself if there is one worker, or else their team."""
        if self.first.initial is not None:
            self.first.offer(self.first.initial.copy())
        if (bound := self.problem._plain_bound()) is not None:
            self.first.prove(bound)
        if self.problem.n == 0 and (only := self.problem._plain_solution()) is not None:
            self.first.offer(only)
            self.first.prove_best()
        for search in self.searches:
            search.best, search.bound = self.first.best, self.first.bound
        yield
        prepared: Any = yield from self.solver._prepare(self.problem)
        tasks = [self.solver._search(prepared, search) for search in self.searches]
        self.tasks += tasks
        if len(tasks) == 1:
            yield from tasks[0]
        else:
            self.team = Team(self.searches, tasks)

    def _check(self) -> StopReason | None:
        reason = self._check_clock()
        if reason != StopReason.CALLBACK:
            if self.first.settled():
                return StopReason.FINISHED
            if self.first.steps >= self.limits.max_steps:
                return StopReason.MAX_STEPS
        return reason

    def _check_clock(self) -> StopReason | None:
        self._collect()
        if self.stopped_by_callback or _should_stop.get()():
            return StopReason.CALLBACK
        if self.bar and self.bar.due():
            self._draw(self.bar)
        if self.closing is None and self.record.best and not self.limits.reproducible:
            self.closing = self._measure_closing(self.record.best)
        elapsed = perf_counter() - self.first.started
        if elapsed >= self.limits.time_limit - (self.closing or 0):
            return StopReason.TIME_LIMIT
        if elapsed - self.record.last_improvement >= self.limits.stall_limit:
            return StopReason.STALL_LIMIT
        return None

    def _measure_closing(self, found: Found) -> float:
        """The last solution is checked after the search, which takes a while on a large problem."""
        started = perf_counter()
        found.verified(self.problem)
        return max(perf_counter() - started - ALLOWED_OVERRUN, 0)

    def _seconds_left(self) -> float:
        return max(self.first.started + self.limits.time_limit - perf_counter(), 0)

    def _collect(self) -> None:
        improved = self.record.collect(verify=self.callback is not None)
        if improved and self.callback is not None and not self.stopped_by_callback:
            result = self.record.result(StopReason.CALLBACK)
            try:
                self.callback(result)
            except StopIteration:
                self.stopped_by_callback = True

    def _wind_up(self) -> None:
        while self.team:
            try:
                self.team.stop()
                break
            except KeyboardInterrupt:  # A second Ctrl-C must not leave threads running.
                continue
        for task in self.tasks:
            task.close()

    def _conclude(self, reason: StopReason) -> Result:
        cut_short = reason != StopReason.FINISHED or self._settled_reason() == StopReason.TARGET
        possible = self.record.bound != self.first.sign * math.inf
        empty_handed = cut_short and possible and all(s.best is None for s in self.searches)
        if empty_handed and (plain := self.problem._plain_solution()) is not None:
            self.first.offer(plain)
        if reason == StopReason.INTERRUPTED:
            self.record.collect(verify=self.callback is not None)
            return self.record.result(reason)
        self._collect()
        if self.stopped_by_callback:
            return self.record.result(StopReason.CALLBACK)
        return self.record.result(self._settled_reason() or reason)

    def _settled_reason(self) -> StopReason | None:
        """The target or a proof, which outrank a limit that was met at the same time."""
        sign, target, best = self.first.sign, self.limits.target, self.record.best
        cost = math.inf if best is None else sign * best.verified(self.problem)
        floor = sign * self.record.bound
        if target is not None and floor < math.inf and not floor <= sign * target < cost:
            return StopReason.TARGET
        return StopReason.FINISHED if cost <= floor else None

    def _draw(self, bar: ProgressBar, result: Result | None = None) -> None:
        elapsed = perf_counter() - self.first.started
        if result is not None:
            best = result.objective if result.status != Status.INFEASIBLE else "infeasible"
            bar.draw(1, f"{elapsed:.1f} s, best {best}, {result.stop_reason}", last=True)
            return
        fraction = None
        if self.limits.time_limit < math.inf or self.limits.max_steps < NO_STEP_LIMIT:
            by_steps = self.record.steps / max(self.limits.max_steps, 1)
            fraction = max(elapsed / max(self.limits.time_limit, 1e-9), by_steps)
        best = self.record.best.claimed if self.record.best else None
        bar.draw(fraction, f"{elapsed:.1f} s, best {best}")


def _users_level() -> int:
    """The ``stacklevel``, for the caller's warning, of the nearest code outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__", "").startswith("optimkit."):
        level, frame = level + 1, frame.f_back
    return level
