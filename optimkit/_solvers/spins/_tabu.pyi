import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._core.slices import Task
from optimkit._solvers.spins.monte_carlo._elite import Elite

class FlipTabu(Kernel):
    tenure: int
    def __init__(self, elite: Elite, seed: int) -> None: ...
    @property
    def improved_at(self) -> int: ...
    def restart(self, bits: NDArray[np.uint8]) -> Task[None]: ...
    def keep_state(self) -> None: ...
