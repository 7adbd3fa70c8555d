from optimkit._forms.tours._costs import Costs
from optimkit._forms.tours.graph import Nodes
from optimkit._solvers.tours.local._population import Population
from optimkit._solvers.tours.local._tour_kernel import TourKernel

class Evolution(TourKernel):
    price: float
    largest_block: int
    def __init__(
        self, costs: Costs, candidates: Nodes, seed: int, population: Population
    ) -> None: ...
    @property
    def last_gain(self) -> int: ...
