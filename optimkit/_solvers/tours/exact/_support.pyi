import numpy as np
from numpy.typing import NDArray

class Support:
    @staticmethod
    def of(size: int, ends: NDArray[np.int32], values: NDArray[np.float64]) -> Support: ...
