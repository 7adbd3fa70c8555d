from optimkit.core._kernel import Kernel
from optimkit.core.slices import Task
from optimkit.solvers.clause_form.reduction import Bits
from optimkit.solvers.clause_search._scores import Scores

class Walk(Kernel):
    scores: Scores
    goal: int
    best_cost: int
    def restart(self, bits: Bits) -> Task[None]: ...
    def best(self) -> Bits: ...
