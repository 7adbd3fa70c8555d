import numpy as np
from numpy.typing import NDArray

from optimkit.solvers.exact_tours._edge_search import EdgeSearch
from optimkit.solvers.tours._costs import Costs

class OneTreeSearch(EdgeSearch):
    def __init__(self, costs: Costs, penalties: NDArray[np.int64], memory: int) -> None: ...
