import numpy as np
from numpy.typing import NDArray

from optimkit._forms.graphs._adjacency import Adjacency

from ._branching import Branching

class Components(Branching):
    def __init__(self, graph: Adjacency, starts: NDArray[np.int64]) -> None: ...

class Neighbourhoods(Branching):
    def __init__(self, graph: Adjacency, apexes: NDArray[np.int64], budget: int) -> None: ...
    def unsettled(self) -> NDArray[np.int64]: ...
    def neighbourhood(self, apex: int) -> tuple[NDArray[np.int32], NDArray[np.bool_]]: ...
