import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import Task
from optimkit._forms.graphs._adjacency import Adjacency

def find_pendants(
    graph: Adjacency,
) -> Task[tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int64]]]: ...
