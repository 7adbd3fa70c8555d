import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._forms.energy._fields import FieldModel

class Pieces(Kernel):
    def __init__(self, model: FieldModel, starts: NDArray[np.int64]) -> None: ...
    def lowest(self) -> NDArray[np.uint8]: ...
