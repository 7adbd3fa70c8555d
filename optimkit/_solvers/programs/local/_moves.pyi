import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import Task
from optimkit._forms.programs._layout import Layout
from optimkit._solvers.programs.local._chain import Best, Chain

class State(Chain):
    def __init__(
        self, layout: Layout, best: Best, seed: int, weights: NDArray[np.float64]
    ) -> None: ...
    def load(self, wanted: NDArray[np.uint8]) -> Task[None]: ...
