from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import Task
from optimkit._problems.energy import Terms

from ._fields import FieldModel

LARGEST_FIELD: dict[int, int]

def lay_out(
    n: int,
    soft: Sequence[tuple[Terms, Fraction | float]],
    hard: Sequence[tuple[Terms, Fraction | float]],
    width: int,
    symmetric: bool,
) -> Task[FieldModel]: ...
def chunks(starts: NDArray[np.int64]) -> Iterator[tuple[int, int]]: ...
def add_magnitudes(
    terms: Terms, first: int, last: int, unit: float, spans: NDArray[np.float64]
) -> None: ...
