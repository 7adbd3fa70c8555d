import numpy as np
from numpy.typing import NDArray

INTEGER: int
REAL: int
HUGE: int
WORD: int

def scan(
    text: bytes, comments: bytes
) -> tuple[
    NDArray[np.uint8], NDArray[np.int64], NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]
]: ...
