import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._core.slices import Task

class ConflictTabu(Kernel):
    tenure: int
    tenure_share: float
    def __init__(
        self,
        group_start: NDArray[np.int32],
        group_of: NDArray[np.int32],
        neighbour_start: NDArray[np.int64],
        neighbours: NDArray[np.int32],
        seed: int,
    ) -> None: ...
    def restart(
        self, order: NDArray[np.int32], wanted: NDArray[np.int32], partial: bool
    ) -> Task[None]: ...
    def best_choice(self) -> NDArray[np.int32]: ...
