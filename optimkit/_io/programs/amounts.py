"""Arrays in which a file's integers and floats stand side by side, and none is rounded."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._problems.programs.exact import FLOAT_LIMIT, magnitude

#: int64 or float64; or Python's numbers, where floats meet integers that no float holds.
Amounts: TypeAlias = NDArray[Any]


def _is_narrow(amounts: Amounts) -> bool:
    """Whether they are floats, or could be."""
    kind = amounts.dtype.kind
    return kind == "f" or (kind == "i" and magnitude(amounts) <= FLOAT_LIMIT)


def mixed(amounts: Amounts, where: Any, floats: NDArray[np.float64]) -> Amounts:
    """A copy of `amounts` with `floats` at `where`."""
    copy = amounts.astype(np.float64 if _is_narrow(amounts) else object)
    copy[where] = floats
    return copy


def end_to_end(parts: Sequence[Amounts]) -> Amounts:
    parts = [part for part in parts if len(part)] or [np.zeros(0, np.int64)]
    is_plain = len({part.dtype for part in parts}) == 1 or all(map(_is_narrow, parts))
    return np.concatenate(parts, dtype=None if is_plain else object)


def divided(amounts: Amounts, where: Any, divisors: Any) -> Amounts:
    """A copy of `amounts` with those at `where` divided, exactly if integers leave no remainder."""
    if _is_narrow(amounts):
        return mixed(amounts, where, amounts[where] / divisors)
    copy = amounts.astype(object)
    pairs = zip(copy[where], np.broadcast_to(divisors, len(copy[where])).tolist(), strict=True)
    copy[where] = np.array([_quotient(a, b) for a, b in pairs], object)
    return copy


def _quotient(a: Any, b: Any) -> Any:
    if isinstance(a, int) and b == int(b) and not a % int(b):
        return a // int(b)
    if isinstance(a, int) and abs(a) > FLOAT_LIMIT:
        raise ValueError(f"the coefficient {a} / {b} is neither an integer nor exactly a float")
    return a / b


def of_list(numbers: list[Any]) -> Amounts:
    """Python's numbers as an array, or else a TypeError or an OverflowError."""
    if not (types := set(map(type, numbers))) <= {int, float}:
        raise TypeError("expected numbers")
    if float not in types:
        integers = np.array(numbers, np.int64)
        if integers.min(initial=0) == -(2**63):
            raise OverflowError("integers must be under 2**63 in size")
        return integers
    floats = np.array(numbers, np.float64)
    if np.isnan(floats).any():
        raise TypeError("expected numbers, not NaN")
    is_plain = int not in types or not (np.abs(floats[np.isfinite(floats)]) >= FLOAT_LIMIT).any()
    return floats if is_plain else np.array(numbers, object)


def are_floats(amounts: Amounts) -> NDArray[np.bool_]:
    """Which of some Python numbers cannot be taken for exact integers."""
    return np.array(
        [
            isinstance(a, float) and not (a.is_integer() and abs(a) <= FLOAT_LIMIT)
            for a in amounts.tolist()
        ],
        np.bool_,
    )


def typed(amounts: Amounts) -> NDArray[Any]:
    """As int64 or float64, or else a ValueError if that would round an integer."""
    if amounts.dtype != object:
        return amounts
    if not are_floats(amounts).any():
        return amounts.astype(np.int64)
    if (is_rounded := (floats := amounts.astype(np.float64)).astype(object) != amounts).any():
        raise ValueError(
            f"the integer {amounts[is_rounded][0]} would be rounded, since it is added to numbers "
            "that are not whole; write it with a decimal point to accept that"
        )
    return floats
