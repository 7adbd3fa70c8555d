import numpy as np
from numpy.typing import NDArray

class Path:
    def __init__(self, costs: NDArray[np.int64], partners: NDArray[np.int32]) -> None: ...

class TwoEdgesPath(Path):
    def __init__(
        self,
        costs: NDArray[np.int64],
        partners: NDArray[np.int32],
        leaving: NDArray[np.int64],
        entering: NDArray[np.int64],
        both: NDArray[np.int64],
    ) -> None: ...

class TreePath(Path): ...
class ReducedPath(Path): ...
