"""What a solver sees of a run, and how it reports to it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from optimkit._core._kernel import Kernel
from optimkit._core.options import Limits
from optimkit._core.problem import Objective, Problem, Solution
from optimkit._core.slices import LONGEST_SLICE, NO_STEP_LIMIT, Task, advance_for

#: The relative tolerance of a proof for float weights.
TOLERANCE = 1e-9


@dataclass(eq=False)
class Found:
    """A feasible solution, and when it was found."""

    #: The solution, or a function that builds it. Most are beaten before anyone looks at them.
    source: Solution | Callable[[], Solution]
    #: The solver's own figure, which decides what counts as an improvement. For floats it may
    #: differ from ``evaluate`` by rounding.
    claimed: Objective
    clock: float
    step: int
    #: The value of ``evaluate``, once it is known.
    exact: Objective | None = None
    #: The name of the nested solver that found it, if one did.
    finder: str | None = None

    @property
    def solution(self) -> Solution:
        source = self.source
        self.source = solution = source() if callable(source) else source
        return solution

    def verified(self, problem: Problem) -> Objective:
        """The objective by the problem's own plain code, which also checks feasibility."""
        if self.exact is None:
            if not problem.is_feasible(self.solution):
                raise RuntimeError("the solver reported an infeasible solution: this is a bug")
            self.exact = problem.evaluate(self.solution)
        return self.exact


class Search:
    """One worker's search: its inputs, its best solution and bound, and its step count.

    A solver's ``_search`` is a generator that reports here and yields every few milliseconds.
    The run loop resumes it until a limit is met, then closes it, so a ``finally`` block is the
    place to fill `stats`.
    """

    def __init__(
        self,
        problem: Problem,
        rng: "np.random.Generator",
        limits: Limits,
        initial: Solution | None = None,
        *,
        started: float | None = None,
        index: int = 0,
    ) -> None:
        self.problem = problem
        self.rng = rng
        self.limits = limits
        #: Where to start. It need not be feasible.
        self.initial = initial
        self.started = perf_counter() if started is None else started
        #: Which of the run's workers this is.
        self.index = index
        self.steps = 0
        #: `steps` must not pass this before the next yield.
        self.step_cap = limits.max_steps
        #: Integers are summed over the workers; other values come from the best one.
        self.stats: dict[str, Any] = {}
        self.best: Found | None = None
        #: Multiplying an objective by this makes lower better.
        self.sign = 1 if problem.sense == "min" else -1
        self.bound: Objective = -self.sign * math.inf

    def seed(self) -> int:
        """Draw a seed for a kernel."""
        return int(self.rng.bit_generator.random_raw())

    def time_left(self) -> float:
        """Seconds to plan for: infinite without a time limit, or if the clock may not be used."""
        if self.limits.reproducible:
            return math.inf
        return self.started + self.limits.time_limit - perf_counter()

    @property
    def goal(self) -> Objective:
        """An objective that ends the run, the target or the bound. Kernels pause on reaching it."""
        if self.limits.target is None:
            return self.bound
        return self.sign * max(self.sign * self.limits.target, self.sign * self.bound)

    def improves(self, objective: Objective) -> bool:
        """Whether `objective` beats the best so far."""
        return self.best is None or self.sign * objective < self.sign * self.best.claimed

    def offer(
        self,
        solution: Solution | Callable[[], Solution],
        objective: Objective | None = None,
        doubt: float = 0,
        finder: str | None = None,
    ) -> None:
        """Report a solution, which must not be changed afterwards, or a function that builds it.

        Giving `objective` vouches that the solution is feasible, and saves evaluating it. If
        rounded weights may have shifted it by `doubt`, it is still evaluated where that matters.
        """
        exact = None
        if objective is None or (doubt and self._must_be_exact(objective, doubt)):
            solution = solution() if callable(solution) else solution
            if not self.problem.is_feasible(solution):
                return
            objective = exact = self.problem.evaluate(solution)
        if not self.improves(objective):
            return
        found = Found(solution, objective, perf_counter(), self.steps, exact, finder)
        best = self.best
        if best and best.exact is not None and _may_be_rounding(objective, best.exact):
            better = self.sign * found.verified(self.problem) < self.sign * best.exact
            found = found if better else best
        self.best = found

    def _must_be_exact(self, objective: Objective, doubt: float) -> bool:
        """Rounding must not stand in for an integer, or decide whether the goal is met."""
        return isinstance(objective, int) or self.sign * objective - doubt <= self.sign * self.goal

    def prove(self, bound: Objective) -> None:
        """Report a proof that no solution of the whole problem is better than `bound`."""
        if self.sign * bound > self.sign * self.bound:
            self.bound = bound

    def prove_best(self) -> None:
        """Report a proof that nothing beats the best offered: if there is none, infeasibility."""
        self.prove(self.best.verified(self.problem) if self.best else self.sign * math.inf)

    def prove_best_within(self, doubt: float, smallest: float) -> None:
        """Report a proof on weights whose rounding may have shifted objectives by `doubt`.

        It counts if that is negligible beside the objective or the `smallest` weight. Otherwise,
        and always for integers, it only gives a bound.
        """
        objective = self.best.verified(self.problem) if self.best else math.inf
        slack = TOLERANCE * max(abs(objective), smallest) if isinstance(objective, float) else 0
        if doubt <= slack:
            self.prove_best()
        else:
            self.prove(objective - self.sign * (doubt if slack else math.ceil(doubt)))

    def proved_best(self) -> bool:
        """Whether the bound shows the best solution to be optimal."""
        if self.best is None:
            return False
        return self.sign * self.best.verified(self.problem) <= self.sign * self.bound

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

    def settled(self) -> bool:
        """Whether this search alone has met the goal or ruled it out."""
        if self.sign * self.bound == math.inf:
            return True
        target = self.limits.target
        if target is not None and self.sign * self.bound > self.sign * target:
            return True
        if self.best is None:
            return False
        goal, claimed = self.goal, self.best.claimed
        if self.sign * claimed > self.sign * goal and not _may_be_rounding(claimed, goal):
            return False
        return self.sign * self.best.verified(self.problem) <= self.sign * goal


def _may_be_rounding(claimed: Objective, other: Objective) -> bool:
    return isinstance(claimed, float) and math.isclose(claimed, other, rel_tol=1e-6)
