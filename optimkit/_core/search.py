"""What a solver sees of a run, and how it reports to it."""

import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from optimkit._core._kernel import Kernel
from optimkit._core.incumbent import Found, Incumbent, Origin, Source
from optimkit._core.options import Limits
from optimkit._core.problem import Objective, Solution
from optimkit._core.shared import Shared
from optimkit._core.slices import LONGEST_SLICE, NO_STEP_LIMIT, Task, advance_for


class Search:
    """One worker's search: its inputs, its incumbent and its step count.

    A solver's ``_search`` is a generator that reports here and yields every few milliseconds.
    The run loop resumes it until a limit is met, then closes it, so a ``finally`` block is the
    place to fill `stats`.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        rng: "np.random.Generator",
        limits: Limits,
        initial: Solution | None = None,
        *,
        started: float | None = None,
        index: int = 0,
        shared: Shared | None = None,
    ) -> None:
        self.incumbent = incumbent
        self.problem: Any = incumbent.problem
        self.rng = rng
        self.limits = limits
        #: Where to start. It need not be feasible.
        self.initial = initial
        self.started = perf_counter() if started is None else started
        #: Which of the run's workers this is, and the set-up that they do once between them.
        self.index = index
        self.shared = shared or Shared()
        self.steps = 0
        #: `steps` must not pass this before the next yield.
        self.step_cap = limits.max_steps
        #: Integers are summed over the workers; other values come from the best one.
        self.stats: dict[str, Any] = {}
        #: For a search inside another: that one, its solver's name, and how many of its steps
        #: the other has added to its own, or None if they do not count there.
        self.parent: Search | None = None
        self.finder: str | None = None
        self.steps_passed_on: int | None = None
        #: Whether another thread is computing for it, so that its turn must not end.
        self.busy = False

    def branch(
        self, incumbent: Incumbent, initial: Solution | None, limits: Limits | None = None
    ) -> "Search":
        """A search inside this one, with random numbers of its own."""
        inner = Search(
            incumbent,
            self.rng.spawn(1)[0],
            limits or self.limits,
            initial,
            started=self.started,
            index=self.index,
            shared=self.shared,
        )
        inner.parent, inner.finder = self, self.finder
        return inner

    @property
    def best(self) -> Found | None:
        return self.incumbent.best

    @property
    def best_start(self) -> Solution | None:
        """The best solution so far, or else the initial one."""
        return self.best.solution if self.best else self.initial

    def set_busy(self, busy: bool) -> None:
        search: Search | None = self
        while search is not None:
            search.busy, search = busy, search.parent

    def seed(self) -> int:
        """Draw a seed for a kernel."""
        return int(self.rng.bit_generator.random_raw())

    def time_left(self) -> float:
        """Seconds to plan for: infinite without a time limit, or if the clock may not be used."""
        if self.limits.reproducible:
            return math.inf
        return self.started + self.limits.time_limit - perf_counter()

    def origin(self) -> Origin:
        """The present moment, in the steps of the whole run."""
        search, pending = self, 0
        while search.parent is not None:
            passed_on = search.steps_passed_on
            pending = 0 if passed_on is None else pending + search.steps - passed_on
            search = search.parent
        return Origin(perf_counter(), search.steps + pending, self.finder)

    def offer(self, source: Source, estimate: Objective = 0, error: float = math.inf) -> None:
        """Report a solution, which must not be changed afterwards, as in `Incumbent.offer`."""
        self.incumbent.offer(source, self.origin(), estimate, error)

    def offer_all(self, solutions: Any) -> None:
        """Report solutions among which there is an optimal one, if the problem has any."""
        every = Incumbent(self.problem)
        for solution in solutions:
            every.offer(solution, self.origin())
        if every.best:
            self.incumbent.keep(every.best)
        self.incumbent.prove(every.best.objective if every.best else -every.bound)

    def drive(
        self, kernel: Kernel, report: Callable[[], None], steps: int = NO_STEP_LIMIT
    ) -> Task[None]:
        """Advance `kernel` until it is done or has made `steps` more steps.

        Its steps count as the search's. `report` is called after each slice that improved.
        """
        end = kernel.steps + steps
        if not kernel.done and steps:
            yield  # Otherwise a loop over stages that each fit in a slice would never yield.
        while not kernel.done and kernel.steps < end:
            # Early slices are short, which keeps the time to the best accurate on easy problems.
            seconds = min(max((perf_counter() - self.started) / 20, 1e-4), LONGEST_SLICE)
            before = kernel.steps
            advance_for(kernel, seconds, min(end - before, self.step_cap - self.steps))
            self.steps += kernel.steps - before
            if kernel.improved:
                kernel.improved = False
                report()
            if not kernel.done:
                yield
