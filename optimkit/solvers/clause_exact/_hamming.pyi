from optimkit.core._kernel import Kernel
from optimkit.solvers.clause_form.reduction import Bits
from optimkit.solvers.clause_search._scores import Scores

class Ball(Kernel):
    goal: int
    best_cost: int
    def __init__(self, scores: Scores, radius: int) -> None: ...
    def best(self) -> Bits: ...
