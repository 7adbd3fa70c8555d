import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel

class SetSearch(Kernel):
    best_weight: int
    goal: int
    def best_set(self) -> NDArray[np.bool_]: ...
