from optimkit.core._kernel import Kernel
from optimkit.solvers.clause_form._table import ClauseTable
from optimkit.solvers.clause_form.reduction import Bits

BRANCHING: tuple[str, ...]

class Backtracking(Kernel):
    goal: int
    best_cost: int
    propagations: int
    def __init__(
        self, table: ClauseTable, seed: int, branching: str, propagating: bool
    ) -> None: ...
    def best(self) -> Bits: ...
