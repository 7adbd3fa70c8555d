"""Collecting clauses a block at a time, in little more memory than they end up taking."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._problems.clauses import Clauses
from optimkit._problems.numbers import largest_magnitude


class ClauseBuffer:
    """The two arrays of `Clauses`, as bytes that grow in place."""

    def __init__(self) -> None:
        self._starts, self._literals = bytearray(8), bytearray()

    def __len__(self) -> int:
        return len(self._starts) // 8 - 1

    def add(self, lengths: NDArray[Any], literals: NDArray[Any]) -> None:
        """Append clauses, whose literals must not be 0 and must fit in 32 bits."""
        self._starts += (len(self._literals) // 4 + np.cumsum(lengths, dtype=np.int64)).tobytes()
        self._literals += literals.astype(np.int32).tobytes()

    def drop_last_empty(self) -> None:
        """Remove the last clause, which has no literals."""
        del self._starts[-8:]

    def build(self) -> Clauses:
        """The clauses, which take over the buffer's memory."""
        literals = np.frombuffer(self._literals, np.int32)
        starts = np.frombuffer(self._starts, np.int64)
        return Clauses._adopt(starts, literals, largest_magnitude(literals))
