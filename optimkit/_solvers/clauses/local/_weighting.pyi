import numpy as np
from numpy.typing import NDArray

from optimkit._forms.clauses._table import ClauseTable
from optimkit._solvers.clauses.local._walk import Walk

class WeightingWalk(Walk):
    def __init__(
        self,
        table: ClauseTable,
        seed: int,
        increments: NDArray[np.int64],
        together: bool,
        samples: int,
        p: float,
        smoothing: float,
    ) -> None: ...
