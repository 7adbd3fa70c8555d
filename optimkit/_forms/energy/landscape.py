"""A Boolean problem as the Monte Carlo kernels see it."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optimkit._core.frozen import Frozen
from optimkit._core.problem import Objective
from optimkit._core.slices import Task, complete
from optimkit._forms.energy._fields import ENERGY_BITS, FieldModel
from optimkit._forms.energy._layout import lay_out
from optimkit._forms.energy._percolation import Percolation
from optimkit._forms.energy.units import (
    SAMPLE,
    Scaling,
    Unit,
    choose_scaling,
    sample_magnitudes,
    whole_penalties,
)
from optimkit._problems.boolean import BooleanProblem
from optimkit._problems.energy import EnergyModel


@dataclass(frozen=True, eq=False)
class Landscape(Frozen):
    """An energy model laid out in whole numbers. Workers share it, and nothing changes it.

    Energies and temperatures here are in those whole units unless they say otherwise.
    """

    model: EnergyModel
    fields: FieldModel
    scaling: Scaling

    @classmethod
    def of(
        cls, problem: BooleanProblem, hard_weight: float | None = None, *, precise: bool = False
    ) -> Task["Landscape"]:
        """The landscape with the problem's own penalties, kept for later runs, or with another."""

        def build() -> Task[Landscape]:
            model = yield from problem._cached(EnergyModel, problem._lower)
            soft = tuple(terms for terms in model.soft if len(terms))
            hard = tuple(terms for terms in model.hard if len(terms))
            if hard_weight is not None:
                penalty = hard_weight / abs(model.factor)
                hard = tuple(replace(terms, weights=np.full(len(terms), penalty)) for terms in hard)
            return (yield from cls._build(replace(model, soft=soft, hard=hard), precise))

        return problem._cached((cls, precise), build) if hard_weight is None else build()

    @classmethod
    def _build(cls, model: EnergyModel, precise: bool) -> Task["Landscape"]:
        scaling = yield from choose_scaling(model, precise=precise)
        unit = scaling.unit
        soft = [(terms, unit) for terms in model.soft]
        hard = [(whole_penalties(terms, unit), 1.0) for terms in model.hard]
        yield
        fields = yield from lay_out(model.n, soft, hard, scaling.width, model.symmetric)
        return cls(model, fields, scaling)

    @property
    def unit(self) -> Unit:
        return self.scaling.unit

    def stiffened(self) -> Task["Landscape"]:
        """The landscape with twice the penalties."""
        hard = tuple(replace(terms, weights=2 * terms.weights) for terms in self.model.hard)
        yield
        return (yield from self._build(replace(self.model, hard=hard), False))

    @cached_property
    def can_stiffen(self) -> bool:
        """Whether some violation costs less than all the soft terms could gain."""
        with np.errstate(over="ignore"):
            gain = sum(np.abs(terms.weights).sum(dtype=float) for terms in self.model.soft)
        return any(
            terms.weights.min() <= gain and terms.weights.max() < 1e300 for terms in self.model.hard
        )

    @cached_property
    def scale(self) -> float:
        """The change in the objective for one whole unit."""
        return abs(self.model.factor) * float(self.unit)

    @property
    def sweep_work(self) -> int:
        """Roughly the ticks that a sweep of 64 replicas takes."""
        cache_misses = 1 + min(self.fields.n / 200_000, 2)
        return int(self.fields.entries * math.sqrt(self.fields.width) * cache_misses) + 1000

    @property
    def doubt(self) -> float:
        """How much better than the lowest state here the true optimum may be, through rounding."""
        return 2 * self.scaling.error * self.scale

    @cached_property
    def _exact(self) -> bool:
        return isinstance(self.unit, Fraction) and isinstance(self.model.offset, int)

    def objective(self, energy: int) -> Objective:
        """The objective of a feasible state."""
        model = self.model
        if self._exact:
            return model.offset + model.factor * int(energy * self.unit)
        return model.offset + model.factor * (energy * float(self.unit))

    def energy_near(self, objective: Objective) -> int:
        """The highest energy at which a feasible state may be as good as `objective`."""
        model, most = self.model, 2**ENERGY_BITS
        if abs(objective) == math.inf:
            return most if objective * model.factor > 0 else -most
        energy = (Fraction(objective) - Fraction(model.offset)) / model.factor / Fraction(self.unit)
        if self._exact:
            return math.floor(energy)
        return math.floor(energy + abs(energy) / 2**40) + 1 + 2 * int(self.scaling.error**0.5)

    @cached_property
    def spread(self) -> float:
        """The typical cost of a flip in a random state, not counting a variable's own bias."""
        variables = min(SAMPLE, 200_000 * self.fields.n // self.fields.entries + 16)
        return self.fields.field_spread(variables) or max(self.fields.largest_field, 1.0)

    @cached_property
    def grain(self) -> float:
        """The size of the energy steps that decide between good states."""
        given = sample_magnitudes(self.model.soft) / float(self.unit)
        summed = np.sort(self.fields.sample_weights(SAMPLE))
        return max(min(_grain(given), _grain(summed), 2 * self.spread), 1.0)

    def percolation_threshold(self) -> Task[float]:
        """An estimate of the site-percolation threshold of the interaction graph."""

        def estimate() -> Task[float]:
            kernel = Percolation(self.fields, min(max(20_000 // self.fields.n, 1), 32), 0)
            yield from complete(kernel)
            return kernel.threshold

        return self._cached(Percolation, estimate)

    def is_lattice_like(self) -> Task[bool]:
        """Whether replicas differ in clusters so small that merging them gains a great deal."""
        sparse = self.fields.entries <= 24 * self.fields.n
        return sparse and (yield from self.percolation_threshold()) >= 0.37


def _grain(sizes: NDArray[np.float64]) -> float:
    """The least of size / (share of sizes up to it), among sorted sizes.

    That is the size itself if all are equal, about the mean if they are spread smoothly down to 0,
    and the lower level if they come on levels far apart. The smallest few count for less, since
    chance alone makes them small.
    """
    ranks = np.arange(1, len(sizes) + 1)
    chance = 1 + 8 / ranks - 8 / max(len(sizes), 1)
    return float((sizes * len(sizes) / ranks * chance).min(initial=math.inf))
