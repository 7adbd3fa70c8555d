"""Set-up that a run's workers do once, between them, in the middle of their searches."""

import threading
from collections.abc import Callable, Hashable
from typing import Any

from optimkit._core.slices import T, Task


class Shared:
    """Values built on demand. Whichever workers need one take turns at building it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._tasks: dict[Hashable, Task[Any]] = {}
        self._values: dict[Hashable, Any] = {}

    def get(self, key: Hashable, build: Callable[[], Task[T]]) -> Task[T]:
        while True:
            with self._lock:
                if key not in self._values:
                    self._advance(key, build)
            if key in self._values:
                return self._values[key]
            yield

    def _advance(self, key: Hashable, build: Callable[[], Task[Any]]) -> None:
        # A task that fails is not put back, so the next worker starts anew and fails alike.
        task = self._tasks.pop(key, None) or build()
        try:
            next(task)
        except StopIteration as end:
            self._values[key] = end.value
        else:
            self._tasks[key] = task
