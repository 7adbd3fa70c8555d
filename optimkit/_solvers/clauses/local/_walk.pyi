from optimkit._core._kernel import Kernel
from optimkit._core.slices import Task
from optimkit._forms.clauses.formula import Bits
from optimkit._solvers.clauses.local._scores import Scores

class Walk(Kernel):
    scores: Scores
    goal: int
    best_cost: int
    def restart(self, bits: Bits) -> Task[None]: ...
    def best(self) -> Bits: ...
