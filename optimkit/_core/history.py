"""What the workers of a run have found between them, and when."""

import math
from collections.abc import Sequence
from time import perf_counter
from typing import Any

import numpy as np

from optimkit._core.incumbent import Found, Incumbent
from optimkit._core.problem import Objective
from optimkit._core.result import Result, Status, StopReason
from optimkit._core.search import Search


class History:
    """Pools the searches' incumbents and counters. Only the caller's thread uses it."""

    def __init__(self, solver: Any, seed: int, searches: Sequence[Search]) -> None:
        self.solver = solver
        self.seed = seed
        self.searches = searches
        self.leader = first = searches[0]
        self.incumbent = Incumbent(first.problem, first.incumbent.target)
        self.started = first.started
        self.trace: list[tuple[float, int, Objective]] = []
        #: The last solution seen of each search.
        self._seen: list[Found | None] = [None] * len(searches)

    def collect(self, *, evaluate: bool) -> bool:
        """Take in the workers' solutions and bounds; return whether the objective improved.

        The trace gets the solver's estimate, unless it is to `evaluate` the solution.
        """
        pooled, before = self.incumbent, self.incumbent.best
        improved = False
        for search in self.searches:
            # In this order, a proof is never seen before the solution that it speaks of.
            own = search.incumbent
            concluded, bound, found = own.concluded, own.bound, own.best
            if found is not None and found is not self._seen[search.index]:
                self._seen[search.index] = found
                improved = improved or found.beats(before)
                # A tie goes to the first worker, so that thread timing cannot decide it.
                if found.beats(pooled.best, search.index <= self.leader.index):
                    pooled.best, self.leader = found, search
            (pooled.conclude if concluded else pooled.prove)(bound)
        if improved and (best := pooled.best):
            last = self.trace[-1] if self.trace else (0.0, 0)
            moment = max(best.origin.clock - self.started, last[0])
            value = best.objective if evaluate else best.estimate
            self.trace.append((moment, max(best.origin.step, last[1]), value))
        return improved

    @property
    def last_improvement(self) -> float:
        """Seconds from the call to the last improvement."""
        return self.trace[-1][0] if self.trace else 0.0

    @property
    def steps(self) -> int:
        return max(search.steps for search in self.searches)

    def result(self, reason: StopReason) -> Result:
        """The run so far."""
        pooled = self.incumbent
        objective, solution, bound = None, None, pooled.bound
        status = Status.INFEASIBLE if pooled.infeasible else Status.UNKNOWN
        if pooled.best is not None:
            objective, solution = pooled.best.objective, pooled.best.solution.copy()
            status, bound = (
                (Status.OPTIMAL, objective) if pooled.proved else (Status.FEASIBLE, bound)
            )
        return Result(
            solution=solution,
            objective=objective,
            status=status,
            stop_reason=reason,
            bound=bound if abs(bound) != math.inf else None,
            time_to_best=self.last_improvement if pooled.best else None,
            steps=self.steps,
            trace=self._trace_ending_at(objective),
            solver=self.solver,
            seed=self.seed,
            stats=self._stats() | ({} if pooled.best else self._nearest()),
            _labels=pooled.problem.labels,
            _is_ordering=pooled.problem._is_ordering,
            elapsed=perf_counter() - self.started,
        )

    def _trace_ending_at(self, objective: Objective | None) -> np.recarray:
        """Estimates that rounding has put out of order are left out."""
        rows: list[tuple[float, int, Objective]] = []
        kind: type = np.float64
        if objective is not None:
            rows, sign = [(*self.trace[-1][:2], objective)], self.incumbent.sign
            for row in reversed(self.trace[:-1]):
                if sign * row[2] > sign * rows[-1][2]:
                    rows.append(row)
            if isinstance(objective, int):
                kind = np.int64 if max(abs(rows[-1][2]), abs(objective)) < 2**63 else object
        fields = [("time", np.float64), ("step", np.int64), ("objective", kind)]
        return np.array(rows[::-1], dtype=fields).view(np.recarray)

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

    def _nearest(self) -> dict[str, Any]:
        """With no feasible solution: the one that came nearest, and what it breaks."""
        pooled = self.incumbent
        misses = [search.incumbent.nearest for search in self.searches]
        starts = self.leader.initial, pooled.problem._plain_solution()
        for solution in *(miss[0] for miss in misses if miss), *starts:
            if solution is not None:
                pooled.note_miss(solution)
        return dict(zip(("nearest", "violations"), pooled.nearest or (), strict=False))
