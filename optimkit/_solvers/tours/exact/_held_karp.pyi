from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel

class Layer(Kernel):
    def __init__(
        self,
        costs: NDArray[Any],
        partners: NDArray[np.uint64],
        no_path: int,
        size: int,
        shorter: NDArray[Any],
        longer: NDArray[Any],
    ) -> None: ...
