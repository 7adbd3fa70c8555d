import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel

from ._elite import Elite
from ._replicas import Replicas

class Tempering(Kernel):
    rungs: int
    ladders: int
    cluster_interval: int
    merge_share: float
    round_trips: int
    def __init__(self, replicas: Replicas, elite: Elite, rungs: int) -> None: ...
    def set_ladder(self, ladder: NDArray[np.float64], cluster_rungs: int) -> None: ...
    def exchanges(self) -> NDArray[np.int64]: ...
    def cluster_counts(self) -> tuple[int, int]: ...
