import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._forms.tours._costs import Costs
from optimkit._forms.tours._kd_tree import KdTree

class LeastTree(Kernel):
    def __init__(
        self,
        costs: Costs,
        nodes: NDArray[np.int32],
        penalties: NDArray[np.int64],
        tree: KdTree | None,
    ) -> None: ...
    @property
    def length(self) -> int: ...
