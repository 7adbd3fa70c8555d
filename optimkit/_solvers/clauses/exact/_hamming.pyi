from optimkit._core._kernel import Kernel
from optimkit._forms.clauses.formula import Bits
from optimkit._solvers.clauses.local._scores import Scores

class Ball(Kernel):
    goal: int
    best_cost: int
    def __init__(self, scores: Scores, radius: int) -> None: ...
    def best(self) -> Bits: ...
