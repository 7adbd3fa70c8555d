from optimkit._forms.clauses._table import ClauseTable
from optimkit._solvers.clauses.local._walk import Walk

class SingleFlipClimb(Walk):
    def __init__(self, table: ClauseTable, steepest: bool) -> None: ...

class WideClimb(Walk):
    def __init__(self, table: ClauseTable, width: int) -> None: ...
