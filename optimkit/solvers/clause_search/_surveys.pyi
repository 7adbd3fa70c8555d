from optimkit.core._kernel import Kernel
from optimkit.solvers.clause_form._table import ClauseTable
from optimkit.solvers.clause_form.reduction import Bits

class Surveys(Kernel):
    caution: float
    tolerance: float
    reinforcement: float
    passes: int
    def __init__(self, table: ClauseTable, mean_weight: float, seed: int) -> None: ...
    def leanings(self) -> Bits: ...
