import numpy as np
from numpy.typing import NDArray

from optimkit._forms.graphs._adjacency import Adjacency

from ._set_search import SetSearch

class CoverSearch(SetSearch):
    forgettings: int
    def __init__(
        self,
        graph: Adjacency,
        start: NDArray[np.uint8],
        seed: int,
        samples: int,
        mean_limit: float,
        keep: float,
    ) -> None: ...
