import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._forms.tours._costs import Costs

class Potentials(Kernel):
    def __init__(
        self, costs: Costs, nodes: NDArray[np.int32], penalties: NDArray[np.int64], by_mean: bool
    ) -> None: ...
