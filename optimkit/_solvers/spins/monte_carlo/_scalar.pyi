import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import Task

from ._annealing import Annealing

class ScalarAnnealing(Annealing):
    def load(self, bits: NDArray[np.uint8]) -> Task[None]: ...
