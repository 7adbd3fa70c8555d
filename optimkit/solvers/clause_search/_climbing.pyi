from optimkit.solvers.clause_form._table import ClauseTable
from optimkit.solvers.clause_search._walk import Walk

class SingleFlipClimb(Walk):
    def __init__(self, table: ClauseTable, steepest: bool) -> None: ...

class WideClimb(Walk):
    def __init__(self, table: ClauseTable, width: int) -> None: ...
