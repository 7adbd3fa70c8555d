from optimkit.solvers.tours._costs import Costs
from optimkit.solvers.tours._population import Population
from optimkit.solvers.tours._tour_kernel import TourKernel
from optimkit.solvers.tours.graph import Nodes

class Evolution(TourKernel):
    price: float
    largest_block: int
    def __init__(
        self, costs: Costs, candidates: Nodes, seed: int, population: Population
    ) -> None: ...
    @property
    def last_gain(self) -> int: ...
