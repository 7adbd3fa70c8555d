from optimkit._forms.clauses._table import ClauseTable
from optimkit._solvers.clauses.local._walk import Walk

class WalkSatWalk(Walk):
    def __init__(self, table: ClauseTable, seed: int, p: float) -> None: ...

class NoveltyWalk(Walk):
    p: float
    def __init__(self, table: ClauseTable, seed: int, p: float, dp: float) -> None: ...

class ProbSatWalk(Walk):
    def __init__(
        self,
        table: ClauseTable,
        seed: int,
        cb: float,
        eps: float,
        polynomial: bool,
        mean_weight: float,
    ) -> None: ...
