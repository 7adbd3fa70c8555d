import numpy as np
from numpy.typing import NDArray

from optimkit._solvers.tours.exact._edge_search import EdgeSearch

class AssignmentSearch(EdgeSearch):
    def __init__(
        self, costs: NDArray[np.int64], partners: NDArray[np.int32], memory: int
    ) -> None: ...
