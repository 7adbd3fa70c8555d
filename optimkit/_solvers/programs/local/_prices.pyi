import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel

class PriceSweeps(Kernel):
    push: float
    growth: float
    least_push: float
    memory: float
    def __init__(
        self,
        starts: NDArray[np.int64],
        columns: NDArray[np.int32],
        lower: NDArray[np.int64],
        upper: NDArray[np.int64],
        costs: NDArray[np.float64],
        seed: int,
    ) -> None: ...
    def restart(self, prices: NDArray[np.float64], noise: float) -> None: ...
    def row_prices(self) -> NDArray[np.float64]: ...
    def bits(self) -> NDArray[np.uint8]: ...
