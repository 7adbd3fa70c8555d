from optimkit.solvers.tours._costs import Costs
from optimkit.solvers.tours._descent import Descent
from optimkit.solvers.tours.candidates import Candidates

class ChainedSearch(Descent):
    def __init__(
        self, costs: Costs, candidates: Candidates, seed: int, width: int, depth: int, walk: int
    ) -> None: ...
