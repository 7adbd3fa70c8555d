from optimkit._forms.graphs._adjacency import Adjacency

from ._set_search import SetSearch

LARGEST: int

class Branching(SetSearch):
    floor: int
    def __init__(self, graph: Adjacency) -> None: ...
