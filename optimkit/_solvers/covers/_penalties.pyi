from optimkit._forms.graphs._adjacency import Adjacency

from ._set_search import SetSearch

class PenaltySearch(SetSearch):
    def __init__(self, graph: Adjacency, seed: int) -> None: ...
