"""A program over bits alone: what the solvers read."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from optimkit._core.problem import Objective, Solution
from optimkit._problems.programs.exact import row_sums
from optimkit._problems.programs.tables import FrozenArrays, Products, Rows
from optimkit._problems.rows import lengths_of, starts_of


def places_of(spans: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Bits for numbers from 0 to each of `spans`, and no further: (starts, place values).

    The places of a number are 1, 2, 4 and so on, and last whatever is left of its span.
    """
    counts = (1 << np.arange(63)).searchsorted(spans, "right")
    starts = starts_of(counts)
    places = 1 << (np.arange(starts[-1]) - np.repeat(starts[:-1], counts))
    lasts = starts[1:][counts > 0] - 1
    places[lasts] = spans[counts > 0] - (places[lasts] - 1)
    return starts, places


@dataclass(frozen=True, eq=False)
class Encoding(FrozenArrays):
    """Variable v is ``bases[v]`` plus the places of its bits that are 1.

    It owns the bits ``range(starts[v], starts[v + 1])``, and every state of them is a value within
    its bounds. A binary variable is one bit of place 1, and a spin is -1 plus one bit of place 2.
    An integer has the places 1, 2, 4 and so on, and last whatever is left of its range, so some
    values have two states. A fixed integer has no bits.
    """

    starts: NDArray[np.int64]
    places: NDArray[np.int64]
    bases: NDArray[np.int64]

    def values(self, bits: NDArray[Any]) -> NDArray[np.int64]:
        """The value of each variable."""
        return self.bases + row_sums(self.starts, self.places * np.asarray(bits, np.int64))

    def bits(self, values: NDArray[Any]) -> NDArray[np.uint8]:
        """A state for `values`, in which a variable's last bit is 1 only if it has to be."""
        counts = lengths_of(self.starts)
        coded = np.flatnonzero(counts)
        rests, counts = (values - self.bases)[coded], counts[coded]
        lasts = self.starts[coded + 1] - 1
        needs_last = (rests >> (counts - 1)) > 0
        rests -= needs_last * self.places[lasts]
        shifts = np.arange(len(self.places)) - np.repeat(self.starts[coded], counts)
        bits = ((np.repeat(rests, counts) >> shifts) & 1).astype(np.uint8)
        bits[lasts] = needs_last
        return bits


@dataclass(frozen=True, eq=False)
class BitForm(FrozenArrays):
    """A program over n bits. All its arrays are contiguous and read-only.

    Column c is bit c if ``c < n``, and otherwise product ``c - n``. The objective of a state is
    ``offset + costs @ columns``, plus the weight times the violation of each soft row if `sense`
    is "min", and minus that if it is "max". The state is feasible if every hard row holds.
    """

    n: int
    sense: Literal["min", "max"]
    products: Products
    #: A Python int of any size if the costs are integers, and otherwise a float.
    offset: Objective
    #: One for each column, perhaps 0. They are int64, whose *sum* may not fit in 64 bits, if the
    #: program's objectives are integers; and otherwise float64.
    costs: NDArray[Any]
    #: The rows of whole numbers. The magnitudes in a row add up to under 2**62. With `least` and
    #: `most` the sums of its negative and of its positive coefficients:
    #:
    #: - a hard row has ``least <= lower <= most + 1`` and ``least - 1 <= upper <= most``, so it
    #:   cannot hold if ``lower > upper``, and is idle if they are `least` and `most`;
    #: - a soft row has ``least <= lower <= upper <= most``, unless no activity reaches its limits:
    #:   then both are the nearer one, under 2**62 in magnitude.
    exact_rows: Rows
    #: The other rows. Their limits are not clipped.
    float_rows: Rows
    encoding: Encoding
    #: The objective of a state, worked out from this form without rounding, is within this of the
    #: sum that ``evaluate`` rounds. It is 0 for integer objectives, and for binary variables
    #: without soft rows.
    rounding_error: float
    #: The type of a solution's entries.
    dtype: type

    def lift(self, bits: NDArray[Any]) -> Solution:
        """The solution, a new array, that a state of the bits stands for."""
        return self.encoding.values(bits).astype(self.dtype, copy=False)

    def project(self, solution: Solution) -> NDArray[np.uint8]:
        """A state of the bits, a new array, that stands for `solution`."""
        return self.encoding.bits(solution)

    def column_values(self, bits: NDArray[Any]) -> NDArray[np.int8]:
        """The value of each column in a state."""
        return self.products.column_values(np.asarray(bits, np.int8))
