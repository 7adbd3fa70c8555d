import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._forms.programs._layout import Layout
from optimkit._solvers.programs.local._chain import Best

class RowWeighting(Kernel):
    def __init__(self, layout: Layout, best: Best, seed: int, start: NDArray[np.uint8]) -> None: ...
