"""The energy model that every Boolean problem lowers to."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.objective_map import Exact, ObjectiveMap


@dataclass(frozen=True)
class Terms:
    """Weighted terms over bits; term t has the literals ``literals[starts[t]:starts[t + 1]]``.

    Literal ``2 * v`` is true when bit v is 1, and ``2 * v + 1`` when it is 0. A term has at least
    one literal, and no variable twice. Terms may repeat. The arrays are contiguous.
    """

    #: True if a term holds when an odd number of its literals do; False if it needs them all.
    parity: bool
    starts: NDArray[np.int64]
    literals: NDArray[np.int32]
    #: int64 above -2^63, or finite float64.
    weights: NDArray[Any]

    def __len__(self) -> int:
        return len(self.weights)


@dataclass(frozen=True)
class EnergyModel:
    """A problem as an energy over n bits, to be minimised.

    The energy is the weight of the `soft` terms that hold. A state is feasible if no `hard` term
    holds, and its objective is then ``offset + factor * energy``.
    """

    n: int
    #: All with integer weights, or all with float weights.
    soft: tuple[Terms, ...]
    #: Their weights are positive floats: the energy that a Monte Carlo solver first charges for a
    #: violation.
    hard: tuple[Terms, ...] = ()
    #: A Fraction if the objective is a float.
    offset: Exact = 0
    #: Negative for a problem that is maximised.
    factor: int = 1
    #: Whether flipping every bit is known to keep energy and feasibility.
    symmetric: bool = False

    @property
    def objective(self) -> ObjectiveMap:
        """From the energy of a feasible state."""
        sign = 1 if self.factor > 0 else -1
        return ObjectiveMap(sign, isinstance(self.offset, int), self.offset, self.factor)
