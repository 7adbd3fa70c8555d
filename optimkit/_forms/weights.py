"""Weights of one sign as whole numbers whose sum fits a kernel's integers."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.objective_map import Exact, ObjectiveMap
from optimkit._problems.numbers import weighted_sum


def whole_weights(weights: NDArray[Any], room: int) -> tuple[NDArray[np.int64], ObjectiveMap]:
    """Positive weights as whole ones of at least 1, which add up to about `room` at most.

    The map leads from a sum of those to the sum of the weights given. Its unit is a power of two.
    """
    total = weighted_sum(weights)
    if isinstance(total, int):
        if total <= room:
            return weights, ObjectiveMap(1, True)
        shift = (total // room).bit_length()
        whole = np.maximum(weights >> shift, 1)
        rounded = int(np.count_nonzero(whole << shift != weights))
    else:
        shift = math.frexp(total)[1] - room.bit_length() + 1
        scaled = np.ldexp(weights, -shift)
        whole = np.maximum(np.rint(scaled), 1)
        rounded, whole = int(np.count_nonzero(whole != scaled)), whole.astype(np.int64)
    common = int(np.bitwise_or.reduce(whole)) or 1
    spare = (common & -common).bit_length() - 1
    unit: Exact = 2**shift if shift >= 0 else Fraction(1, 2**-shift)
    return whole >> spare, ObjectiveMap(
        1, isinstance(total, int), 0, unit * 2**spare, rounded * unit
    )
