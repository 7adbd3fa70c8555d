"""What the workers of a run have found between them."""

import math
from collections.abc import Sequence
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from optimkit._core.problem import Objective
from optimkit._core.result import Result, Status, StopReason
from optimkit._core.search import Found, Search

if TYPE_CHECKING:
    from optimkit._core.solver import Solver


class Record:
    """Pools the searches' solutions, bounds and counters. Only the caller's thread uses it."""

    def __init__(self, solver: "Solver", seed: int, searches: Sequence[Search]) -> None:
        self.solver = solver
        self.seed = seed
        self.searches = searches
        self.problem = searches[0].problem
        self.sign = searches[0].sign
        self.started = searches[0].started
        self.best: Found | None = None
        self.leader = searches[0]
        self.trace: list[tuple[float, int, Objective]] = []

    def collect(self, *, verify: bool) -> bool:
        """Take in the workers' best solutions; return whether the objective improved.

        With `verify`, a solution that is only better by the solver's rounding is passed over.
        """
        improved = False
        for search in self.searches:
            found = search.best
            if found is None or found is self.best:
                continue
            value = self._value(found, verify)
            if self.best is None or self.sign * value < self.sign * self._value(self.best, verify):
                moment = max(found.clock - self.started, self.trace[-1][0] if self.trace else 0)
                step = max(found.step, self.trace[-1][1] if self.trace else 0)
                if improved:  # One row for each call, as the callback sees it.
                    self.trace.pop()
                self.trace.append((moment, step, value))
                improved = True
            elif value != self._value(self.best, verify) or search.index >= self.leader.index:
                # A tie goes to the first worker, so that thread timing cannot decide it.
                continue
            self.best, self.leader = found, search
        return improved

    def _value(self, found: Found, verify: bool) -> Objective:
        return found.verified(self.problem) if verify else found.claimed

    @property
    def last_improvement(self) -> float:
        """Seconds from the call to the last improvement."""
        return self.trace[-1][0] if self.trace else 0.0

    @property
    def bound(self) -> Objective:
        return self.sign * max(self.sign * search.bound for search in self.searches)

    @property
    def steps(self) -> int:
        return max(search.steps for search in self.searches)

    def result(self, reason: StopReason) -> Result:
        """The run so far."""
        bound = self.bound
        objective = solution = None
        if self.best is None:
            status = Status.INFEASIBLE if self.sign * bound == math.inf else Status.UNKNOWN
        else:
            objective, solution = self.best.verified(self.problem), self.best.solution.copy()
            status = Status.FEASIBLE
            if self.sign * objective <= self.sign * bound:
                status, bound = Status.OPTIMAL, objective
        return Result(
            solution=solution,
            objective=objective,
            status=status,
            stop_reason=reason,
            bound=bound if abs(bound) != math.inf else None,
            time_to_best=self.last_improvement if self.best else None,
            steps=self.steps,
            trace=self._trace_ending_at(objective),
            solver=self.solver,
            seed=self.seed,
            stats=self._stats(),
            _labels=self.problem.labels,
            _is_ordering=self.problem._is_ordering,
            elapsed=perf_counter() - self.started,
        )

    def _trace_ending_at(self, objective: Objective | None) -> np.recarray:
        rows: list[tuple[float, int, Objective]] = []
        kind: type = np.float64
        if objective is not None:
            rows = [row for row in self.trace[:-1] if self.sign * row[2] > self.sign * objective]
            rows.append((*self.trace[-1][:2], objective))
            if isinstance(objective, int):
                kind = np.int64 if max(abs(rows[0][2]), abs(objective)) < 2**63 else object
        fields = [("time", np.float64), ("step", np.int64), ("objective", kind)]
        return np.array(rows, dtype=fields).view(np.recarray)

    def _stats(self) -> dict[str, Any]:
        stats = dict(self.leader.stats)
        for search in self.searches:
            if search is not self.leader:
                for name, value in search.stats.copy().items():
                    if type(value) is int:
                        stats[name] = stats.get(name, 0) + value
                    else:
                        stats.setdefault(name, value)
        return stats
