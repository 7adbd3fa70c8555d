import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel

from ._replicas import Replicas

class Sweeps(Kernel):
    def __init__(self, replicas: Replicas, random_order: bool, heat_bath: bool) -> None: ...
    def follow(self, temperatures: NDArray[np.float64]) -> None: ...
