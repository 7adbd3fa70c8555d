from optimkit._core._kernel import Kernel
from optimkit._forms.graphs._adjacency import Adjacency

class LargestCliques(Kernel):
    bound: int
    def __init__(self, graph: Adjacency) -> None: ...
