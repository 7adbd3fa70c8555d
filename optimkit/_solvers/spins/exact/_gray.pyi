import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._solvers.spins.monte_carlo._elite import Elite
from optimkit._solvers.spins.monte_carlo._replicas import Replicas

class GrayCode(Kernel):
    def __init__(self, replicas: Replicas, elite: Elite, variables: NDArray[np.int32]) -> None: ...
