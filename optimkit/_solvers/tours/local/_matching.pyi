import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._forms.tours._costs import Costs

class Matching(Kernel):
    def __init__(
        self, costs: Costs, tails: NDArray[np.int32], heads: NDArray[np.int32]
    ) -> None: ...
    def result(self) -> tuple[NDArray[np.int32], NDArray[np.int64]]: ...
