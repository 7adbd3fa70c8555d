import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._core.slices import Task

class SpinRules(Kernel):
    constant: float
    constant_remainder: float
    error: float
    def __init__(self, degrees: NDArray[np.int64], grid: float) -> None: ...
    def add(
        self,
        parity: bool,
        starts: NDArray[np.int64],
        literals: NDArray[np.int32],
        weights: NDArray[np.float64],
    ) -> None: ...
    def kernel(
        self,
    ) -> Task[
        tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.int32], NDArray[np.float64]]
    ]: ...
    def unfold(
        self, variables: NDArray[np.int64], values: NDArray[np.uint8]
    ) -> NDArray[np.uint8]: ...
    def release(self) -> None: ...
