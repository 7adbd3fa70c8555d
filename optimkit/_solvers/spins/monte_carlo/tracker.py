"""A worker's best state, on its way from the kernels to the run loop."""

import math

import numpy as np
from numpy.typing import NDArray

from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._forms.energy._fields import ENERGY_BITS
from optimkit._forms.energy.landscape import Landscape
from optimkit._forms.incumbent import ScaledIncumbent
from optimkit._solvers.spins.monte_carlo._elite import Elite

#: Rounding is too coarse if it is likely to shift this many of the lowest replicas past each other.
CROWD = 4


class Tracker:
    """Owns the `Elite` and the worker's landscape, whose penalties and precision it can raise."""

    def __init__(self, landscape: Landscape, search: Search) -> None:
        self.search, self.problem = search, search.problem
        self.merges = self.merge_gains = 0
        self._use(landscape)
        self.initial = self.incumbent.initial

    def _use(self, landscape: Landscape) -> None:
        self.landscape = landscape
        self.incumbent = ScaledIncumbent(landscape, self.search, -(2**ENERGY_BITS), 2**ENERGY_BITS)
        self.elite = Elite(landscape.fields)
        self.elite.set_goal(self.incumbent.goal)
        # Coarse energies may misorder states, so to repeat a run every improvement must be seen.
        self.elite.always_pause = landscape.units.coarse and self.search.limits.reproducible

    def start(self) -> Task[None]:
        if self.initial is not None:
            yield from self.elite.adopt(self.initial)

    def report(self) -> None:
        self.incumbent.offer(*self.elite.best())
        self.elite.set_goal(self.incumbent.goal)

    def review(self, energies: list[int]) -> Task[float | None]:
        """Change the landscape if replicas at these energies show the need.

        Return the factor that takes temperatures to its units, or None if it stays as it is.
        """
        old, elite = self.landscape, self.elite
        if self._penalty_too_low(energies):
            landscape = yield from old.with_doubled_penalties()
        elif self._too_coarse(energies):
            landscape = yield from old.refined()
        else:
            return None
        self.merges += elite.merges
        self.merge_gains += elite.merge_gains
        self._use(landscape)
        if elite.found:
            yield from self.elite.adopt(elite.best()[0])
        return old.scale / landscape.scale

    def _penalty_too_low(self, energies: list[int]) -> bool:
        """Whether no feasible state has appeared, or one of `energies` is below all that have."""
        if not self.landscape.fields.constrained:
            return False
        lured = not self.elite.found or min(energies) < self.elite.best()[1]
        return lured and self.landscape.can_raise_penalties

    def _too_coarse(self, energies: list[int]) -> bool:
        landscape, levels = self.landscape, sorted(set(energies))[:CROWD]
        if landscape.precise or not landscape.units.coarse or len(levels) < CROWD:
            return False
        noise = math.sqrt(sum(map(len, landscape.model.soft)))  # in units, of independent errors
        return levels[-1] - levels[0] < noise

    def random_words(self, blocks: int) -> NDArray[np.uint64]:
        return self.search.rng.bit_generator.random_raw((blocks, self.landscape.fields.n))

    def stats(self) -> dict[str, int | float]:
        stats: dict[str, int | float] = {
            "merges": self.merges + self.elite.merges,
            "merge_gains": self.merge_gains + self.elite.merge_gains,
        }
        if hard := self.landscape.model.hard:
            penalty = max(float(terms.weights.max()) for terms in hard)
            stats["hard_weight"] = penalty * abs(self.landscape.model.factor)
        return stats
