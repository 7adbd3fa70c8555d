import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._forms.tours._costs import Costs
from optimkit._forms.tours._kd_tree import KdTree

class ScanNeighbours(Kernel):
    def __init__(
        self,
        costs: Costs,
        nodes: NDArray[np.int32],
        penalties: NDArray[np.int64],
        found: NDArray[np.int32],
    ) -> None: ...

class TreeNeighbours(Kernel):
    def __init__(
        self, tree: KdTree, nodes: NDArray[np.int32], found: NDArray[np.int32], nearest: int
    ) -> None: ...
