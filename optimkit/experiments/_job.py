"""One run of a campaign, in a form that can be sent to another machine."""

import copy
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter
from typing import Any

from optimkit._core.encoding import value_from_json, value_to_json
from optimkit._core.problem import Problem
from optimkit._core.result import Result, StopReason
from optimkit._core.run import stopping_when
from optimkit.experiments._table import Record


@dataclass(frozen=True)
class Job:
    solve: Callable[..., Result]
    problem: Problem
    #: The keywords of `solve`, other than ``rng``.
    options: dict[str, Any]
    #: The part of the record that is known beforehand.
    blank: Record
    #: What a journal's record must have been made with to stand for this job.
    settings: dict[str, Any]

    def execute(self, stop_file: str | None = None) -> Record | None:
        """Return the run's record, or None if Ctrl-C, or `stop_file` appearing, cuts it short."""
        stopped = partial(os.path.exists, stop_file) if stop_file else lambda: False
        if stopped():
            return None
        started = perf_counter()
        try:
            # The copy has no cached set-up, so no run is faster for following another.
            problem = copy.copy(self.problem)
            with stopping_when(stopped):
                result = self.solve(problem, rng=self.blank.seed, **self.options)
            if not isinstance(result, Result):
                raise TypeError(f"a solver must return a Result, not {type(result).__name__}")
            reason = result.stop_reason
            if reason == StopReason.INTERRUPTED or (reason == StopReason.CALLBACK and stopped()):
                return None
            return self._record(result)
        except KeyboardInterrupt:
            return None
        except Exception as error:
            return self.failure(error, perf_counter() - started)

    def failure(self, error: BaseException, elapsed: float = 0.0) -> Record:
        return replace(self.blank, error=f"{type(error).__name__}: {error}", elapsed=elapsed)

    def _record(self, result: Result) -> Record:
        return replace(
            self.blank,
            objective=result.objective,
            bound=result.bound,
            status=result.status.value,
            stop_reason=result.stop_reason.value,
            elapsed=result.elapsed,
            time_to_best=result.time_to_best,
            steps=result.steps,
            trace=tuple(result.trace.tolist()),
            # As a journal would give them back, so that resuming changes nothing.
            stats=value_from_json(value_to_json(result.stats)),
            solution=result.solution,
        )
