from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import Task
from optimkit._problems.clauses import Clauses

class ClauseTable:
    n: int
    m: int
    n_hard: int
    hard_weight: int
    longest: int
    starts: NDArray[np.int32]
    literals: NDArray[np.int32]
    weights: NDArray[np.int64]
    origins: NDArray[np.int32]
    used: NDArray[np.int32]
    def fill(self, n: int, hard: Clauses, soft: Clauses, weights: NDArray[Any]) -> Task[None]: ...
    def weigh(self, soft: NDArray[np.int64]) -> None: ...
    def violated(self, bits: NDArray[np.uint8]) -> NDArray[np.bool_]: ...
