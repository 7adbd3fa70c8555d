import numpy as np
from numpy.typing import NDArray

from optimkit.core.slices import Task
from optimkit.solvers.covers._adjacency import Adjacency

def find_pendants(
    graph: Adjacency,
) -> Task[tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int64]]]: ...
