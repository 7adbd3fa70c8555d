import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._core.slices import Task

MIN_DEGREE: int
MIN_FILL: int
SWEEP: int

class Ordering(Kernel):
    width: int
    entries: float
    spent: int
    complete: bool
    def __init__(
        self,
        n: int,
        starts: NDArray[np.int64],
        literals: NDArray[np.int32],
        rule: int,
        widest: int,
        most_entries: float,
        seed: int,
    ) -> None: ...
    def buckets(self) -> Task[tuple[NDArray[np.int32], NDArray[np.int64], NDArray[np.int32]]]: ...
