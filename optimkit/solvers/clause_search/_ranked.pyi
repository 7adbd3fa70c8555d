from optimkit.solvers.clause_form._table import ClauseTable
from optimkit.solvers.clause_search._walk import Walk

class GsatWalk(Walk):
    def __init__(self, table: ClauseTable, seed: int, p: float) -> None: ...

class CclsWalk(Walk):
    def __init__(self, table: ClauseTable, seed: int, p: float) -> None: ...
