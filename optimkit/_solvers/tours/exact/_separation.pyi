import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._solvers.tours.exact._cuts import CutPool
from optimkit._solvers.tours.exact._support import Support

class Subtours(Kernel):
    def __init__(self, pool: CutPool, support: Support) -> None: ...

class Revision(Kernel):
    def __init__(
        self, pool: CutPool, support: Support, cuts: NDArray[np.int32], slack: float
    ) -> None: ...
