"""Running one solver inside another's search: the part from which portfolios are built."""

import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

from optimkit._core.options import Limits
from optimkit._core.problem import Objective, Problem, Solution
from optimkit._core.search import Found, Search
from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._core.solver import Solver


class Nested:
    """A solver's search that reports its solutions and bounds to `parent`, and runs in turns.

    `seconds` and `max_steps` are the whole budget that the solver plans for; by default, what the
    parent has left. In a reproducible run, seconds are ignored here and in `run`.

    To solve a reduced form of the parent's problem, give it as `problem`, with the `lift` that
    maps a solution back and the `offset` that the parent's objective has over its own.
    `prepared` is the value of ``solver._prepare``, if the workers share one. If `counted`, the
    solver's steps are also the parent's.
    """

    def __init__(
        self,
        parent: Search,
        solver: Solver,
        *,
        seconds: float = math.inf,
        max_steps: int | None = None,
        initial: Solution | None = None,
        problem: Problem | None = None,
        lift: Callable[[Solution], Solution] | None = None,
        offset: Objective = 0,
        prepared: Any = None,
        counted: bool = True,
    ) -> None:
        self.parent = parent
        self.lift = lift
        self.offset = offset
        self.counted = counted
        self.search = Search(
            parent.problem if problem is None else problem,
            parent.rng.spawn(1)[0],
            self._limits(seconds, max_steps),
            initial,
            started=parent.started,
            index=parent.index,
        )
        #: Whether the solver has returned, settled the problem or used up its budget.
        self.ended = False
        self._task = self._whole(solver, prepared)
        self._name = solver._name.lstrip("_")
        self._forwarded: Found | None = None

    def run(self, *, steps: int = NO_STEP_LIMIT, seconds: float = math.inf) -> Task[None]:
        """Take a turn of at most `steps` steps and `seconds`."""
        parent, search = self.parent, self.search
        last_step = min(search.steps + steps, search.limits.max_steps)
        deadline = math.inf if parent.limits.reproducible else perf_counter() + seconds
        while not self.ended and search.steps < last_step and perf_counter() < deadline:
            before = search.steps
            room = parent.step_cap - parent.steps if self.counted else NO_STEP_LIMIT
            search.step_cap = min(last_step, before + room)
            search.prove(parent.bound - self.offset)
            returned = next(self._task, True) is True
            if self.counted:
                parent.steps += search.steps - before
            spent = search.steps >= search.limits.max_steps or search.time_left() <= 0
            self.ended = returned or spent or search.settled()
            self._forward()
            yield

    def complete(self, *, steps: int = NO_STEP_LIMIT, seconds: float = math.inf) -> Task[None]:
        """Take one last turn, and add the solver's counters to the parent's."""
        try:
            yield from self.run(steps=steps, seconds=seconds)
        finally:
            self.parent.stats |= self.close()

    def close(self) -> dict[str, Any]:
        """End the solver's search, and return its counters."""
        self._task.close()
        self.ended = True
        return self.search.stats

    def _whole(self, solver: Solver, prepared: Any) -> Task[None]:
        if prepared is None:
            prepared = yield from solver._prepare(self.search.problem)
        yield from solver._search(prepared, self.search)

    def _limits(self, seconds: float, max_steps: int | None) -> Limits:
        outer = self.parent.limits
        target = None if outer.target is None else outer.target - self.offset
        if max_steps is not None:
            return Limits(max_steps=min(max_steps, NO_STEP_LIMIT - 1), target=target)
        if not outer.reproducible:
            end = min(perf_counter() - self.parent.started + seconds, outer.time_limit)
            return Limits(time_limit=end, stall_limit=outer.stall_limit, target=target)
        if outer.max_steps == NO_STEP_LIMIT:
            return Limits(target=target)
        left = outer.max_steps - self.parent.steps if self.counted else NO_STEP_LIMIT - 1
        return Limits(max_steps=left, target=target)

    def _forward(self) -> None:
        parent, search, found = self.parent, self.search, self.search.best
        if found is not None and found is not self._forwarded:
            self._forwarded = found
            if parent.improves(found.claimed + self.offset):
                lift = self.lift or (lambda solution: solution)
                objective, finder = found.claimed + self.offset, found.finder or self._name
                parent.offer(lambda: lift(found.solution), objective, finder=finder)
        if found is not None and search.settled() and search.proved_best():
            parent.prove_best()  # Exact where adding a float offset to the bound would round.
        else:
            parent.prove(search.bound + self.offset)
