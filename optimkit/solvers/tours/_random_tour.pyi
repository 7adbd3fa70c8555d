from optimkit.solvers.tours._costs import Costs
from optimkit.solvers.tours._tour_kernel import TourKernel
from optimkit.solvers.tours.graph import Nodes

class RandomWalk(TourKernel):
    def __init__(self, costs: Costs, candidates: Nodes, seed: int) -> None: ...
    def start(self) -> None: ...
