import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel

class TourKernel(Kernel):
    goal: int
    @property
    def best_length(self) -> int: ...
    @property
    def best_tour(self) -> NDArray[np.int32]: ...
