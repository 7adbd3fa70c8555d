import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel

class KdTree(Kernel):
    def __init__(self, points: NDArray[np.float64]) -> None: ...
    @property
    def order(self) -> NDArray[np.int32]: ...
