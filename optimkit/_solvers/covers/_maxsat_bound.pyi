from optimkit._forms.graphs._adjacency import Adjacency

from ._branching import Branching

class MaxSatBranching(Branching):
    @property
    def bound(self) -> int | None: ...

class Probing(MaxSatBranching):
    def __init__(self, graph: Adjacency, floor: int, paths: int, seed: int) -> None: ...
    @property
    def work(self) -> float: ...
