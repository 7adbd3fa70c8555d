import numpy as np
from numpy.typing import NDArray

from optimkit.core._kernel import Kernel

class Layer(Kernel):
    def __init__(
        self,
        costs: NDArray[np.int64],
        partners: NDArray[np.uint64],
        size: int,
        shorter: NDArray[np.int64],
        longer: NDArray[np.int64],
    ) -> None: ...
