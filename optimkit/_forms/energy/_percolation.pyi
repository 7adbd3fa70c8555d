from optimkit._core._kernel import Kernel

from ._fields import FieldModel

class Percolation(Kernel):
    threshold: float
    def __init__(self, model: FieldModel, trials: int, seed: int) -> None: ...
