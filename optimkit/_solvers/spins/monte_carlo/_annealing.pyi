import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel

from ._elite import Elite
from ._replicas import Replicas

class Annealing(Kernel):
    updates: int
    def __init__(self, replicas: Replicas, elite: Elite) -> None: ...
    def cool(self, start: float, end: float, sweeps: int, merge_work: int = 0) -> None: ...
    def hold(self, temperatures: NDArray[np.float64], sweeps: int) -> None: ...
    def energies(self) -> list[int]: ...
