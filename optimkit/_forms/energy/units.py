"""Choosing the unit in which a model's weights become whole numbers.

The kernels add integers only, so energies never drift and every instruction set agrees. Integer
weights stay exact. So do floats that are multiples of one step, such as 0.25 or 1e-6. Other floats
are rounded to a unit that is far below their typical size and also below the smallest of them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import Task
from optimkit._forms.energy._fields import ENERGY_BITS
from optimkit._forms.energy._layout import LARGEST_FIELD, add_magnitudes, chunks
from optimkit._problems.energy import EnergyModel, Terms

#: A Fraction for integer weights, which it divides exactly.
Unit: TypeAlias = Fraction | float

SAMPLE = 1024
#: A typical float weight is at least this many units.
RESOLUTION = 2**14
#: Models with no more terms than this are too quick to gain from narrow, and so coarser, weights.
FEW_TERMS = 128


@dataclass(frozen=True)
class Scaling:
    #: The model's energy for one whole unit.
    unit: Unit
    #: Bytes that hold every field.
    width: int
    #: The most, in whole units, by which rounding the weights changes a state's energy.
    error: float
    #: The least weight above zero, in the model's energy.
    smallest: float


def sample_magnitudes(groups: Sequence[Terms]) -> NDArray[np.float64]:
    """About SAMPLE of the weights' magnitudes, sorted, without zeros."""
    stride = sum(map(len, groups)) // SAMPLE + 1
    sample = np.concatenate([[0.0], *(np.abs(terms.weights[::stride]) for terms in groups)])
    return np.sort(sample[sample > 0])


def choose_scaling(model: EnergyModel, *, precise: bool) -> Task[Scaling]:
    """If `precise`, the error is kept below 1e-9 of the smallest weight, as far as 128 bits can."""
    n, soft, hard = model.n, model.soft, model.hard
    count = sum(map(len, soft))
    smallest, largest = yield from _extremes(soft)
    scale = max([largest, *(float(terms.weights.max()) for terms in hard)]) or 1.0
    spans = np.zeros(n)
    for terms in (*soft, *hard):
        for first, last in chunks(terms.starts):
            add_magnitudes(terms, first, last, scale, spans)
            yield
    span = max(float(spans.max()), 1.0)  # Of any field, in units of `scale`, which cannot overflow.
    most = 2.0 ** min(ENERGY_BITS, 110) / n

    step: Unit | None
    if largest == 0:
        step = Fraction(1)
    elif soft[0].weights.dtype.kind == "i":
        step = Fraction((yield from _divisor(soft)))
    else:
        step = yield from _common_step(soft, smallest, largest)
    unit = None if step is None else step / _subdivision(hard, float(step))
    error = 0.0
    if unit is None or span * (scale / unit) > most:
        typical = sample_magnitudes(soft)
        median = typical[len(typical) // 2] if len(typical) else smallest
        needed = smallest / count / 1e9 if precise else min(median / RESOLUTION, smallest / 4)
        sizes = [2.0**26] * (count > FEW_TERMS) + [2.0**58]
        size = min(next((size for size in sizes if span <= needed / scale * size), most), most)
        unit, error = max(scale * (span / size), math.ulp(0)), count / 2
    # Rounding adds at most one unit for each term of a variable.
    bound = span * (scale / unit) * 1.001 + 2 * (count + sum(map(len, hard)))
    width = min(width for width, fits in LARGEST_FIELD.items() if bound <= fits)
    return Scaling(unit, width, error, smallest)


def whole_penalties(hard: Terms, unit: Unit) -> Terms:
    """The hard terms with weights in whole units, at least one."""
    whole = hard.weights / float(unit)
    return replace(hard, weights=np.maximum(np.rint(whole, out=whole), 1, out=whole))


def _pieces(groups: Sequence[Terms]) -> Iterator[NDArray[Any]]:
    for terms in groups:
        for first in range(0, len(terms), 2**18):
            yield terms.weights[first : first + 2**18]


def _extremes(groups: Sequence[Terms]) -> Task[tuple[float, float]]:
    """The smallest magnitude above zero, and the largest."""
    smallest, largest = math.inf, 0.0
    for weights in _pieces(groups):
        sizes = np.abs(weights)
        top = sizes.max()
        if top:
            smallest = min(smallest, float(sizes.min(where=sizes > 0, initial=top)))
            largest = max(largest, float(top))
        yield
    return smallest, largest


def _divisor(groups: Sequence[Terms]) -> Task[int]:
    divisor = 0
    for weights in _pieces(groups):
        divisor = math.gcd(divisor, int(np.gcd.reduce(weights)))
        if divisor == 1:
            break
        yield
    return divisor


def _common_step(groups: Sequence[Terms], smallest: float, largest: float) -> Task[float | None]:
    """A step, at least 1/100 of the smallest weight, that divides them all but for rounding."""
    if largest > smallest * 2**24 or smallest < 1e-300:
        return None
    sample = sample_magnitudes(groups)
    trials = (sample[:: len(sample) // 16 + 1] / smallest) * np.arange(1, 101)[:, None]
    step = smallest / (1 + int(_are_whole(trials).all(axis=1).argmax()))
    for weights in _pieces(groups):
        if not _are_whole(weights / step).all():
            return None
        yield
    return step


def _are_whole(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.abs(values - np.rint(values)) <= 1e-15 * np.abs(values)


def _subdivision(hard: Sequence[Terms], step: float) -> int:
    """Into how many parts to cut `step` for penalties such as 1.3 steps to be told from 1."""
    penalties = sample_magnitudes(hard) / step
    for parts in 1, 2, 5:
        scaled = penalties * parts
        if ((np.abs(scaled - np.rint(scaled)) < 1e-6) | (scaled >= 10)).all():
            return parts
    return 10
