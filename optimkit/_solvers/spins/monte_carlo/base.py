"""What the Monte Carlo solvers share."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import ClassVar

from optimkit._core.checks import check_count, check_flag, check_positive
from optimkit._core.problem import Problem
from optimkit._core.search import Search
from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._core.solver import Solver
from optimkit._forms.energy.landscape import Landscape
from optimkit._problems.boolean import BooleanProblem

#: Updates for each row of thresholds drawn, where the chain need not be exact.
THRESHOLD_REUSE = 16


@dataclass(frozen=True, kw_only=True, repr=False)
class _MonteCarlo(Solver):
    t_min: float | None = None
    t_max: float | None = None
    sweeps: int | None = None
    recombine: bool = True
    hard_weight: float | None = None

    _problems: ClassVar[tuple[type[Problem], ...]] = (BooleanProblem,)

    def __post_init__(self) -> None:
        for name in "t_min", "t_max", "hard_weight":
            if getattr(self, name) is not None:
                self._store(**{name: check_positive(name, getattr(self, name))})
        if self.t_min is not None and self.t_max is not None and self.t_min > self.t_max:
            raise ValueError(f"t_min ({self.t_min}) must not be above t_max ({self.t_max})")
        if self.sweeps is not None:
            self._store(sweeps=check_count("sweeps", self.sweeps, least=1))
        self._store(recombine=check_flag("recombine", self.recombine))

    def _prepare(self, problem: BooleanProblem) -> Task[Landscape]:
        return Landscape.of(problem, self.hard_weight)

    @property
    def _preparation(self) -> Hashable:
        return Landscape, self.hard_weight

    def _temperature_range(
        self, landscape: Landscape, cold: float, hot: float
    ) -> tuple[float, float]:
        """The user's temperatures in whole units, with `cold` and `hot` for those not given."""
        if self.t_min is not None:
            cold = whole_temperature(landscape, self.t_min)
        if self.t_max is not None:
            hot = whole_temperature(landscape, self.t_max)
            return (cold if self.t_min is not None else min(cold, hot / 2)), hot
        return cold, max(hot, 2 * cold)

    def _own_length(self, landscape: Landscape, search: Search) -> int:
        """The sweeps after which a run with no limit ends."""
        if search.limits.effort == math.inf:
            return NO_STEP_LIMIT
        usual = min(100 * landscape.fields.n + 200, max(3_000_000_000 // landscape.sweep_work, 100))
        return int(search.limits.effort * (self.sweeps or usual))


def whole_temperature(landscape: Landscape, temperature: float) -> float:
    """A temperature in the objective's units, as one in whole units that a float32 holds."""
    return min(max(temperature / landscape.scale, 1e-30), 1e35)
