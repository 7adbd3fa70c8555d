"""Arrays of weights: reading them without loss, and summing them without overflow."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.checks import check_number
from optimkit._core.objective_map import Exact
from optimkit._core.problem import Objective

#: Items handled at a time: few enough to stay in cache, and to take a few milliseconds at most.
CHUNK = 1 << 16
_INTEGER_LIMIT = 2**63
#: Python adds up to this many floats sooner than NumPy's several passes do.
_FEW = 200


def chunks(count: int) -> Iterator[slice]:
    """Cut ``range(count)`` into slices."""
    return (slice(first, min(first + CHUNK, count)) for first in range(0, count, CHUNK))


def is_collection(value: Any) -> bool:
    """Whether `value` holds items. Text does not count."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def is_instance(value: Any, module: str, name: str) -> bool:
    """Whether `value` is of a class from another package, without importing that package."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def as_array(name: str, values: Any) -> NDArray[Any]:
    """Return ordered `values` as an array, perhaps the caller's own, with no integer rounded."""
    if is_instance(values, "numpy.ma", "MaskedArray") and np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries")
    if hasattr(values, "__array__"):
        array = np.asarray(values)
        # Columns of signed and of unsigned 64-bit integers would meet as floats.
        is_frame = array.dtype.kind == "f" and is_instance(values, "pandas", "DataFrame")
        if is_frame and all(dtype.kind in "iu" for dtype in values.dtypes):
            return values.astype(object).to_numpy()
        return array
    if not is_collection(values) or isinstance(values, Set | Mapping):
        raise TypeError(f"{name} must be a sequence or an array, not {type(values).__name__}")
    items = list(values)
    try:
        array = np.array(items)
    except ValueError:
        raise ValueError(f"{name} is ragged: its rows differ in length") from None
    # NumPy turns a mix of signed and unsigned 64-bit integers into floats.
    if array.dtype.kind == "f" and _all_integers(items):
        return np.array(items, dtype=object)
    return array


def _all_integers(items: Any) -> bool:
    return all(_all_integers(x) if is_collection(x) else isinstance(x, Integral) for x in items)


def as_numbers(name: str, values: Any) -> NDArray[Any]:
    """Return `values` as a new array of int64 above -2^63, or of float64 with a finite sum."""
    array = as_array(name, values)
    if array.size == 0:
        return np.zeros(array.shape, np.int64)
    kind = _kind_of_objects(name, array) if array.dtype.kind == "O" else array.dtype.kind
    if kind in "biu":
        if largest_magnitude(array) >= _INTEGER_LIMIT:
            raise ValueError(f"integers in {name} must be under 2**63 in magnitude; use floats")
        return array.astype(np.int64, order="C")
    if kind != "f":
        raise TypeError(f"{name} must hold real numbers, not {array.flat[0]!r}")
    with np.errstate(over="ignore"):
        numbers = array.astype(np.float64, order="C")
        # A move changes an energy by up to twice the total, and a clause may be three terms.
        room = 8 * np.abs(numbers).sum()
    if not math.isfinite(room):
        if np.isnan(numbers).any():
            raise ValueError(f"{name} must not contain NaN")
        if np.isinf(numbers).any():
            raise ValueError(f"{name} must be finite, but contains inf")
        raise ValueError(f"the sum of {name} would overflow a float; scale the values down")
    return numbers


def _kind_of_objects(name: str, array: NDArray[Any]) -> str:
    types = set(map(type, array.flat))
    for kind in types:
        if not issubclass(kind, Real | Decimal | np.bool_):
            raise TypeError(f"{name} must hold real numbers, not {kind.__name__}")
    return "i" if all(issubclass(kind, Integral | np.bool_) for kind in types) else "f"


def as_vector(name: str, values: Any, length: int | None = None, per: str = "") -> NDArray[Any]:
    """As `as_numbers`, for one dimension: `length` numbers, one for each `per`."""
    numbers = as_numbers(name, values)
    if numbers.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {numbers.shape}")
    if length is not None and len(numbers) != length:
        raise ValueError(f"{name} must have length {length}, one per {per}, not {len(numbers)}")
    return numbers


def as_edge_weights(values: Any, *, needed: bool = True) -> NDArray[Any]:
    """As `as_vector`. Where the weights are not `needed`, unusable ones make all of them 1."""
    try:
        return as_vector("edge weights", values)
    except (TypeError, ValueError, OverflowError):
        if needed:
            raise
        return np.ones(len(values), np.int64)


def as_integers(name: str, values: Any) -> NDArray[Any]:
    """Return `values` as an integer array, perhaps the caller's own. Whole floats pass."""
    array = as_array(name, values)
    if array.dtype.kind in "iu":
        return array
    if array.dtype.kind == "b":
        raise TypeError(f"{name} must be integers, not True or False")
    numbers = as_numbers(name, array)
    if numbers.dtype.kind == "f":
        wrong = (numbers != np.rint(numbers)) | (np.abs(numbers) > 2**53)
        if wrong.any():
            raise ValueError(f"{name} must be integers, not {numbers[wrong][0]}")
    return numbers.astype(np.int64, copy=False)


def as_offset(offset: Any) -> Objective:
    """Return the constant of an objective as a Python int or a finite float."""
    number = check_number("offset", offset)
    if abs(number) > 1e307:
        raise ValueError(f"offset must be finite and under 1e307 in magnitude, not {offset!r}")
    return number


def check_not_negative(name: str, numbers: NDArray[Any]) -> None:
    """Raise if one of `numbers` is below zero."""
    if numbers.min(initial=0) < 0:
        index = int(np.argmax(numbers < 0))
        raise ValueError(f"{name} must not be negative, but {name}[{index}] is {numbers[index]}")


def largest_magnitude(integers: NDArray[Any]) -> int:
    """The greatest absolute value of `integers`, or 0 if there are none."""
    return max(int(integers.max(initial=0)), -int(integers.min(initial=0)))


def weighted_sum(weights: NDArray[Any], factors: NDArray[Any] | None = None) -> Objective:
    """The sum of `weights`, each times its factor of -1, 0 or 1: for floats, the nearest one."""
    parts = _partial_sums(weights, factors)
    return math.fsum(parts) if weights.dtype.kind == "f" else sum(parts)


def exact_sum(weights: NDArray[Any], factors: NDArray[Any] | None = None) -> Exact:
    """As `weighted_sum`, but for floats a Fraction, which further sums do not round."""
    parts = _partial_sums(weights, factors)
    return sum(map(Fraction, parts), Fraction(0)) if weights.dtype.kind == "f" else sum(parts)


def _partial_sums(weights: NDArray[Any], factors: NDArray[Any] | None) -> list[Any]:
    """A few numbers with the same exact sum."""
    parts: list[Any] = []
    for part in chunks(len(weights)):
        products = weights[part] if factors is None else weights[part] * factors[part]
        if weights.dtype.kind == "f":
            parts += _partial_sums_of_floats(products)
        elif largest_magnitude(products) < _INTEGER_LIMIT // CHUNK:
            parts.append(products.sum().item())
        else:
            parts += int((products >> 32).sum()) << 32, int((products & 0xFFFFFFFF).sum())
    return parts


def _partial_sums_of_floats(values: NDArray[np.float64]) -> Iterator[float]:
    """Take off the leading bits, whose sum is exact, again and again (Rump, Ogita and Oishi)."""
    while len(values) > _FEW and (largest := max(values.max(), -values.min())) < 1e300:
        ceiling = math.ldexp(1, math.frexp(largest)[1] + len(values).bit_length() + 1)
        leading = values + ceiling
        leading -= ceiling
        yield leading.sum().item()
        values = np.subtract(values, leading, out=leading)
        if 4 * np.count_nonzero(is_left := values != 0) < len(values):
            values = values[is_left]
    rest = values.tolist()
    while total := math.fsum(rest):
        yield total
        rest.append(-total)


def least_magnitude(*arrays: NDArray[Any]) -> float:
    """The smallest absolute value above 0, or 0 if there is none."""
    sizes = (np.abs(array.reshape(-1)[part]) for array in arrays for part in chunks(array.size))
    return float(min((size[size > 0].min() for size in sizes if size.any()), default=0))


def merge_repeats(
    is_first: NDArray[np.bool_], values: NDArray[Any]
) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """Add up the runs of `values` that start at `is_first`; return (positions, non-zero sums).

    If a sum might not fit in 64 bits, the values stay apart.
    """
    positions = np.flatnonzero(is_first)
    if len(positions) < len(values):
        longest = int(np.diff(positions, append=len(values)).max())
        if values.dtype.kind == "f" or longest * largest_magnitude(values) < _INTEGER_LIMIT:
            values = np.add.reduceat(values, positions)
        else:
            positions = np.arange(len(values))
    if values.all():
        return positions, values
    return positions[values != 0], values[values != 0]


def run_starts(keys: NDArray[Any]) -> NDArray[np.bool_]:
    """Which of `keys` differ from the one before."""
    is_first = np.ones(len(keys), np.bool_)
    np.not_equal(keys[1:], keys[:-1], out=is_first[1:])
    return is_first
