from optimkit._forms.tours._costs import Costs
from optimkit._forms.tours.graph import Nodes
from optimkit._solvers.tours.local._tour_kernel import TourKernel

class RandomWalk(TourKernel):
    def __init__(self, costs: Costs, candidates: Nodes, seed: int) -> None: ...
    def start(self) -> None: ...
