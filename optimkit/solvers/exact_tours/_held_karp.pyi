import numpy as np
from numpy.typing import NDArray

from optimkit.core._kernel import Kernel

def table_bytes(size: int) -> int: ...

class SubsetTable(Kernel):
    def __init__(self, costs: NDArray[np.int64], partners: NDArray[np.int32]) -> None: ...
    def best_tour(self) -> NDArray[np.int32] | None: ...
