from optimkit._core._kernel import Kernel
from optimkit._forms.clauses._table import ClauseTable
from optimkit._forms.clauses.formula import Bits

BRANCHING: tuple[str, ...]

class Backtracking(Kernel):
    goal: int
    best_cost: int
    propagations: int
    def __init__(
        self, table: ClauseTable, seed: int, branching: str, propagating: bool
    ) -> None: ...
    def best(self) -> Bits: ...
