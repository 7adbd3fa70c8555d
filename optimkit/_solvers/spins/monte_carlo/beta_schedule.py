"""The temperatures of a sampler's read."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optimkit._core.ladder import Floats, rounded
from optimkit._forms.energy.landscape import Landscape

#: Typical variables freeze from a share of the landscape's spread, down to a share of half its
#: grain. The range ends at that share of the finest step.
HOT, COLD = 0.55, 0.1
#: The most strongly coupled variable is still free at this share of its largest field.
HOTTEST = 0.3
#: Above and below the typical range, the temperature falls this many times faster,
HASTE = 2
#: and takes at most this multiple of that range's sweeps, or below it the second, where squared
#: equations may have yet to freeze.
LONGEST_END, LONGEST_TAIL = 0.15, 0.6
#: The sweeps at zero temperature that end the default range, if it has four times as many.
QUENCH = 8


@dataclass(frozen=True)
class BetaSchedule:
    """The inverse temperature of each sweep, in units of the objective."""

    sweeps: int
    sweeps_per_beta: int = 1
    geometric: bool = True
    #: The first and the last beta. None leaves them to the landscape, and adds a quench.
    ends: tuple[float, float] | None = None
    #: Every beta, in place of those between the ends.
    listed: Floats | None = None

    def ends_on(self, landscape: Landscape) -> tuple[float, float]:
        if self.ends is not None:
            return self.ends
        betas = _default_betas(landscape)
        return betas[0], betas[-1]

    def temperatures(self, landscape: Landscape, sweeps: NDArray[np.int64]) -> Floats:
        """The temperatures of the sweeps with these numbers, in whole units."""
        places = sweeps // self.sweeps_per_beta
        steps = self.sweeps // self.sweeps_per_beta - 1
        share = places / steps if steps else np.ones(len(places))
        if self.listed is not None:
            betas = self.listed[places]
        elif self.ends is None:
            betas = _default_course(landscape, share, self.geometric)
            betas[sweeps >= self.sweeps - min(QUENCH, self.sweeps // 4)] = math.inf
        elif self.geometric:
            betas = self.ends[0] ** (1 - share) * self.ends[1] ** share
        else:
            betas = self.ends[0] * (1 - share) + self.ends[1] * share
        with np.errstate(divide="ignore", over="ignore"):
            return rounded(np.clip(1 / (betas * landscape.scale), 1e-30, 1e35))


def _default_betas(landscape: Landscape) -> list[float]:
    """The first beta, the ends of the typical range, and the last beta."""
    hot = max(HOT * landscape.spread, landscape.grain)
    cold = COLD * max(landscape.grain / 2, landscape.finest_step)
    hottest = max(HOTTEST * landscape.fields.largest_field, hot)
    coldest = COLD * landscape.finest_step
    return [1 / (temperature * landscape.scale) for temperature in (hottest, hot, cold, coldest)]


def _default_course(landscape: Landscape, share: Floats, geometric: bool) -> Floats:
    """The betas at these shares of the way through the three stretches between `_default_betas`."""
    logs = np.log(np.clip(_default_betas(landscape), 1e-307, 1e307))
    head, body, tail = np.diff(logs)
    head = min(head / HASTE, LONGEST_END * body)
    tail = min(tail / HASTE, (LONGEST_TAIL if landscape.may_hold_squares else LONGEST_END) * body)
    times = np.cumsum([0, head, body, tail])
    if geometric:
        return np.exp(np.interp(share * times[-1], times, logs))
    return np.interp(share * times[-1], times, np.exp(logs))
