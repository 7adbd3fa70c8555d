import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import Task

def join(
    parent: NDArray[np.int32], first: NDArray[np.int32], second: NDArray[np.int32]
) -> None: ...
def list_sets(parent: NDArray[np.int32]) -> Task[tuple[NDArray[np.int32], NDArray[np.int64]]]: ...
