"""A Boolean problem as the Monte Carlo kernels see it."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optimkit.core.problem import Objective
from optimkit.core.slices import Task
from optimkit.problems.boolean import BooleanProblem
from optimkit.problems.energy import EnergyModel
from optimkit.solvers.monte_carlo._fields import ENERGY_BITS, FieldModel, lay_out
from optimkit.solvers.monte_carlo._percolation import Percolation
from optimkit.solvers.monte_carlo.units import (
    SAMPLE,
    Scaling,
    Unit,
    choose_scaling,
    sample_magnitudes,
    whole_penalties,
)


@dataclass(frozen=True)
class Landscape:
    """An energy model laid out in whole numbers. Workers share it, and nothing changes it.

    Energies and temperatures here are in those whole units unless they say otherwise.
    """

    problem: BooleanProblem
    model: EnergyModel
    fields: FieldModel
    scaling: Scaling

    @classmethod
    def of(
        cls, problem: BooleanProblem, hard_weight: float | None = None, *, precise: bool = False
    ) -> Task["Landscape"]:
        """The landscape with the problem's own penalties, kept for later runs, or with another."""

        def build() -> Task[Landscape]:
            model = yield from problem._lower()
            soft = tuple(terms for terms in model.soft if len(terms))
            hard = tuple(terms for terms in model.hard if len(terms))
            if hard_weight is not None:
                penalty = hard_weight / abs(model.factor)
                hard = tuple(replace(terms, weights=np.full(len(terms), penalty)) for terms in hard)
            return (yield from cls._build(problem, replace(model, soft=soft, hard=hard), precise))

        return problem._cached((cls, precise), build) if hard_weight is None else build()

    @classmethod
    def _build(
        cls, problem: BooleanProblem, model: EnergyModel, precise: bool
    ) -> Task["Landscape"]:
        scaling = yield from choose_scaling(model, precise=precise)
        unit = scaling.unit
        soft = [(terms, unit) for terms in model.soft]
        hard = [(whole_penalties(terms, unit), 1.0) for terms in model.hard]
        fields = yield from lay_out(model.n, soft, hard, scaling.width, model.symmetric)
        return cls(problem, model, fields, scaling)

    @property
    def unit(self) -> Unit:
        return self.scaling.unit

    def stiffened(self) -> Task["Landscape"]:
        """The landscape with twice the penalties."""
        hard = tuple(replace(terms, weights=2 * terms.weights) for terms in self.model.hard)
        return self._build(self.problem, replace(self.model, hard=hard), False)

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
        return self.fields.field_spread(SAMPLE) or max(self.fields.largest_field, 1.0)

    @cached_property
    def grain(self) -> float:
        """The size of the energy steps that decide between good states."""
        given = sample_magnitudes(self.model.soft) / float(self.unit)
        summed = np.sort(self.fields.sample_weights(SAMPLE))
        return max(min(_grain(given), _grain(summed), 2 * self.spread), 1.0)

    def percolation(self) -> Percolation:
        """A kernel that estimates the site-percolation threshold of the interaction graph."""
        return Percolation(self.fields, min(max(20_000 // self.fields.n, 1), 32), 0)


def _grain(sizes: NDArray[np.float64]) -> float:
    """The least of size / (share of sizes up to it), among sorted sizes.

    That is the size itself if all are equal, about the mean if they are spread smoothly down to 0,
    and the lower level if they come on levels far apart. The smallest few count for less, since
    chance alone makes them small.
    """
    ranks = np.arange(1, len(sizes) + 1)
    chance = 1 + 8 / ranks - 8 / max(len(sizes), 1)
    return float((sizes * len(sizes) / ranks * chance).min(initial=math.inf))
