from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import Task
from optimkit._forms.clauses._table import ClauseTable
from optimkit._forms.clauses.formula import Bits

class Upkeep(IntEnum):
    BREAKS = 0
    SCORES = 1
    JOURNAL = 2

class Scores:
    cost: int
    state: NDArray[np.void]
    def __init__(
        self, table: ClauseTable, upkeep: Upkeep, weights: NDArray[np.int64] | None = None
    ) -> None: ...
    def load(self, bits: Bits) -> Task[None]: ...
