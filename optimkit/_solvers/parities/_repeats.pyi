import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import Task

def first_equal_rows(
    starts: NDArray[np.int64], items: NDArray[np.int32]
) -> Task[NDArray[np.int32]]: ...
