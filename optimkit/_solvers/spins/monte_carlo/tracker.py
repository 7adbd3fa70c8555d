"""A worker's best state, on its way from the kernels to the run loop."""

import numpy as np
from numpy.typing import NDArray

from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._forms.energy.landscape import Landscape
from optimkit._problems.boolean import BooleanProblem
from optimkit._solvers.spins.monte_carlo._elite import Elite


class Tracker:
    """Owns the `Elite` and the worker's current landscape, whose penalties it can raise."""

    def __init__(self, landscape: Landscape, search: Search) -> None:
        assert isinstance(search.problem, BooleanProblem)
        self.search, self.problem = search, search.problem
        self.merges = self.merge_gains = 0
        self.initial: NDArray[np.uint8] | None = None
        if search.initial is not None:
            self.initial = self.problem._to_bits(search.initial)
        self._use(landscape)

    def _use(self, landscape: Landscape) -> None:
        self.landscape = landscape
        self.elite = Elite(landscape.fields)
        self.goal = landscape.energy_near(self.search.goal)
        self.elite.set_goal(self.goal)

    def start(self) -> Task[None]:
        if self.initial is not None:
            yield from self.elite.adopt(self.initial)

    def report(self) -> None:
        bits, energy = self.elite.best()
        solution = self.problem._from_bits(bits)
        # A rounded energy must not pass for the objective: it could hide a better solution.
        unsure = isinstance(self.landscape.unit, float)
        self.search.offer(solution, None if unsure else self.landscape.objective(energy))

    def penalty_too_low(self, energies: list[int]) -> bool:
        """Whether no feasible state has appeared, or one of `energies` is below all that have."""
        if not self.landscape.fields.constrained:
            return False
        lured = not self.elite.found or min(energies) < self.elite.best()[1]
        return lured and self.landscape.can_stiffen

    def stiffen(self) -> Task[float]:
        """Double the penalties; return the factor that takes temperatures to the new units."""
        old, elite = self.landscape, self.elite
        landscape = yield from old.stiffened()
        self.merges += elite.merges
        self.merge_gains += elite.merge_gains
        self._use(landscape)
        if elite.found:
            yield from self.elite.adopt(elite.best()[0])
        return old.scale / landscape.scale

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
