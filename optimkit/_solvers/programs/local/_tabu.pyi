import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._core.slices import Task
from optimkit._forms.programs._layout import Layout
from optimkit._solvers.programs.local._chain import Best

class Tabu(Kernel):
    tenure: int
    rate: float
    decay: float
    bump: float
    def __init__(
        self, layout: Layout, best: Best, seed: int, weights: NDArray[np.float64]
    ) -> None: ...
    @property
    def improved_at(self) -> int: ...
    def restart(self, bits: NDArray[np.uint8], kicks: int) -> Task[None]: ...
