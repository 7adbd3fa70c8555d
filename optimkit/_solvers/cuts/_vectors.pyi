import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._linear.program import Floats

VECTOR_RANK: int

class Mixing(Kernel):
    def __init__(
        self,
        starts: NDArray[np.int64],
        others: NDArray[np.int32],
        couplings: Floats,
        vectors: Floats,
    ) -> None: ...

class Lagrangian(Kernel):
    def __init__(
        self,
        costs: Floats,
        vectors: Floats,
        literals: NDArray[np.int32],
        prices: Floats,
        strength: float,
    ) -> None: ...
    def finish(self) -> tuple[Floats, Floats, Floats]: ...

def violated_triangles(gram: Floats, least: float) -> tuple[NDArray[np.int32], Floats]: ...
def violated_pentagons(gram: Floats, literals: NDArray[np.int32]) -> Floats: ...
