"""An energy model as a problem of its own: what is left of a spin problem after reductions."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from optimkit._core.objective_map import Exact, nearest
from optimkit._core.problem import Objective
from optimkit._core.slices import Task
from optimkit._problems.boolean import BooleanProblem
from optimkit._problems.energy import EnergyModel, Terms
from optimkit._problems.numbers import chunks, exact_sum, least_magnitude
from optimkit._problems.terms import TermsBuilder


class EnergyProblem(BooleanProblem):
    """The least weight of `terms` that hold, over `n` bits."""

    _dtype: ClassVar[type] = np.uint8
    terms: tuple[Terms, ...]
    #: 0 as an int or a Fraction, as the weights are integers or floats.
    zero: Exact

    def __init__(self, n: int, terms: tuple[Terms, ...], zero: Exact) -> None:
        self._set(n=n, labels=range(n), terms=terms, zero=zero)

    def evaluate(self, solution: Any) -> Objective:
        bits = self._as_solution(solution)
        truth = np.column_stack([bits, 1 - bits]).ravel()
        energy = self.zero
        for terms in self.terms:
            combine = np.bitwise_xor if terms.parity else np.bitwise_and
            holds = combine.reduceat(truth.take(terms.literals), terms.starts[:-1])
            energy += exact_sum(terms.weights, holds.view(np.bool_))
        return nearest(energy)

    def _plain_bound(self) -> Objective:
        return nearest(sum((exact_sum(t.weights, t.weights < 0) for t in self.terms), self.zero))

    def _least_weight(self) -> float:
        return least_magnitude(*(terms.weights for terms in self.terms))

    def _lower(self) -> Task[EnergyModel]:
        yield
        return EnergyModel(self.n, self.terms, offset=self.zero)

    def restricted(self, group: NDArray[Any]) -> Task["EnergyProblem"]:
        """The problem on the variables of `group`, which is made of whole components."""
        if len(group) == self.n and (np.diff(group) > 0).all():
            return self
        position = np.full(self.n, -1, np.int32)
        position[group] = np.arange(len(group))
        kept: tuple[Terms, ...] = ()
        for terms in self.terms if len(group) else ():
            builder = TermsBuilder(
                len(terms), len(terms.literals), terms.weights.dtype, parity=terms.parity
            )
            for part in chunks(len(terms)):
                starts = terms.starts[part.start : part.stop + 1]
                literals = terms.literals[starts[0] : starts[-1]]
                moved = 2 * position.take(literals >> 1) + (literals & 1)
                inside = moved[starts[:-1] - starts[0]] >= 0
                builder.add(np.diff(starts), moved, terms.weights[part] * inside)
                yield
            kept += builder.build()
        return EnergyProblem(len(group), kept, self.zero)
