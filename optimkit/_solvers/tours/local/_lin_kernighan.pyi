from optimkit._forms.tours._costs import Costs
from optimkit._solvers.tours.local._descent import Descent
from optimkit._solvers.tours.local.candidates import Candidates

class ChainedSearch(Descent):
    def __init__(
        self, costs: Costs, candidates: Candidates, seed: int, width: int, depth: int, walk: int
    ) -> None: ...
