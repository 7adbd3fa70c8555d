import numpy as np
from numpy.typing import NDArray

from optimkit._forms.tours._costs import Costs
from optimkit._solvers.tours.local._tour_kernel import TourKernel
from optimkit._solvers.tours.local.candidates import Candidates

class Descent(TourKernel):
    def __init__(
        self, costs: Costs, candidates: Candidates, seed: int, width: int, depth: int
    ) -> None: ...
    def start(self, order: NDArray[np.int32], thorough: bool = False) -> None: ...
