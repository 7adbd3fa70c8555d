import numpy as np
from numpy.typing import NDArray

from optimkit.solvers.clause_form._table import ClauseTable
from optimkit.solvers.clause_search._walk import Walk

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
