"""Arithmetic on arrays of coefficients that never wraps or rounds an integer in silence."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._problems.numbers import largest_magnitude
from optimkit._problems.rows import lengths_of

#: Floats hold every integer up to this.
FLOAT_LIMIT = 2**53
#: What stays under this can be added to its like in 64 bits.
SAFE_LIMIT = 2**62
#: A sum of magnitudes that is under this when added in floats is under `SAFE_LIMIT`.
SAFE_SUM = SAFE_LIMIT * (1 - 1e-9)


def magnitude(integers: NDArray[Any]) -> int:
    """`largest_magnitude`, quick for one number."""
    return abs(integers.item()) if integers.size == 1 else largest_magnitude(integers)


def is_whole(floats: NDArray[Any]) -> NDArray[np.bool_]:
    """Which of `floats` are integers that int64 holds with room to spare."""
    return (floats == np.rint(floats)) & (np.abs(floats) < SAFE_LIMIT)


def fits_floats(numbers: NDArray[Any]) -> bool:
    """Whether `numbers` keep their values as floats."""
    if numbers.dtype.kind == "f" or magnitude(numbers) <= FLOAT_LIMIT:
        return True
    return all(float(k) == k for k in numbers[np.abs(numbers) > FLOAT_LIMIT].tolist())


def to_floats(numbers: NDArray[Any]) -> NDArray[np.float64]:
    """`numbers` as floats, perhaps the same array."""
    if not fits_floats(numbers):
        raise ValueError(
            "integers above 2**53 would be rounded where they meet floats: make all the numbers "
            "integers, or give these as floats to accept the rounding"
        )
    return numbers.astype(np.float64, copy=False)


def unified(arrays: Sequence[NDArray[Any]]) -> Sequence[NDArray[Any]]:
    """`arrays` in one type. Floats win, unless they are whole and would round an integer."""
    floats = [array for array in arrays if array.dtype.kind == "f"]
    if len(floats) in (0, len(arrays)):
        return arrays
    if not all(map(fits_floats, arrays)) and all(is_whole(array).all() for array in floats):
        return [array.astype(np.int64) for array in arrays]
    return [to_floats(array) for array in arrays]


def joined(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """`arrays` end to end, in one type; perhaps the only one itself."""
    return arrays[0] if len(arrays) == 1 else np.concatenate(unified(arrays))


def narrowed(numbers: NDArray[Any]) -> NDArray[Any]:
    """Python integers as int64. Any other array is returned as it is."""
    if numbers.dtype.kind != "O":
        return numbers
    if (largest := largest_magnitude(numbers)) >= 2**63:
        raise ValueError(
            f"an integer coefficient would reach {largest:.3g}, but must be under 2**63 in "
            "magnitude; scale the data down, or use floats"
        )
    return numbers.astype(np.int64)


def wide_product(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    """``first * second``, in Python integers where int64 might overflow."""
    if "f" in (first.dtype.kind, second.dtype.kind):
        with np.errstate(over="ignore", invalid="ignore"):  # Problems refuse what is not finite.
            return first.astype(np.float64, copy=False) * second.astype(np.float64, copy=False)
    if magnitude(first) * magnitude(second) >= 2**63:
        return first.astype(object) * second.astype(object)
    return first * second


def product(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    """``first * second`` as coefficients."""
    if first.size == second.size == 1:  # Python is many times quicker than NumPy on one number.
        a, b = first.item(), second.item()
        if max(abs(a), abs(b)) < 2**31:
            return np.array([a * b])
    return narrowed(wide_product(*unified((first, second))))


def summable(numbers: NDArray[Any]) -> NDArray[Any]:
    """`numbers`, as Python integers if a sum of them might overflow."""
    if numbers.dtype.kind != "i" or magnitude(numbers) * len(numbers) < SAFE_LIMIT:
        return numbers
    return numbers if np.abs(numbers).sum(dtype=np.float64) < SAFE_LIMIT else numbers.astype(object)


def row_sums(starts: NDArray[np.int64], items: NDArray[Any]) -> NDArray[Any]:
    """The sum of each row of `items`, in their own type."""
    sums = np.zeros(len(starts) - 1, items.dtype)
    filled = np.flatnonzero(lengths_of(starts))
    sums[filled] = np.add.reduceat(items, starts[filled])
    return sums
