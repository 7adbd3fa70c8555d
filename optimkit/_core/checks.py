"""Checks of scalar arguments, with errors that name the argument."""

import math
import sys
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np


def check_count(name: str, value: Any, *, least: int = 0) -> int:
    """Return `value` as an int of at least `least`. Whole floats such as ``1e6`` pass."""
    number = check_number(name, value)
    if math.isinf(number) or number != int(number):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {value!r}")
    return int(number)


def check_number(
    name: str, value: Any, *, least: float = -math.inf, most: float = math.inf
) -> int | float:
    """Return `value` as a Python int or float from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    number = int(value) if isinstance(value, Integral) else float(value)
    if number != number:
        raise ValueError(f"{name} must be a number, not NaN")
    if sys.float_info.max < abs(number) < math.inf:
        raise ValueError(f"{name} is too large: its size must be at most {sys.float_info.max:.1e}")
    if not least <= number <= most:
        span = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ValueError(f"{name} must be {span}, not {value!r}")
    return number


def check_positive(name: str, value: Any) -> float:
    """Return `value` as a finite float above zero."""
    number = check_number(name, value)
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be positive and finite, not {value!r}")
    return float(number)


def check_flag(name: str, value: Any) -> bool:
    """Return `value`, which must be True or False."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def check_choice(name: str, value: Any, choices: Collection[Any]) -> None:
    """Raise unless `value` is one of `choices`."""
    if not any(np.ndim(value) == 0 and value == choice for choice in choices):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
