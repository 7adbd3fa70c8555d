import numpy as np
from numpy.typing import NDArray

from optimkit.core._kernel import Kernel
from optimkit.solvers.monte_carlo._elite import Elite
from optimkit.solvers.monte_carlo._replicas import Replicas

class GrayCode(Kernel):
    def __init__(self, replicas: Replicas, elite: Elite, variables: NDArray[np.int32]) -> None: ...
