"""Objects that never change once built."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from optimkit._core.slices import T, Task


class Frozen:
    """Immutable, picklable and equal by value. Constructors store their state with `_set`."""

    def _set(self, **state: Any) -> None:
        """Store attributes. Arrays become read-only, so they must not be the caller's own."""
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(state)

    def _cached(self, key: Hashable, build: Callable[[], Task[T]]) -> Task[T]:
        """What `build` derives from this object, built on first use and never pickled."""
        cache = self.__dict__.setdefault("_cache", {})
        if key not in cache:
            cache[key] = yield from build()
        return cache[key]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable: cannot set {name!r}")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable: cannot delete {name!r}")

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.copy().items() if name != "_cache"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Frozen) or type(other) is not type(self):
            return NotImplemented
        ours, theirs = self.__getstate__(), other.__getstate__()
        return ours.keys() == theirs.keys() and all(_same(ours[k], theirs[k]) for k in ours)

    def __hash__(self) -> int:
        return hash((type(self), getattr(self, "n", None)))


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second)
    return bool(first == second)
