from optimkit._core._kernel import Kernel
from optimkit._forms.clauses._table import ClauseTable

VIOLATED: int

class Fixing(Kernel):
    truth: memoryview
    def __init__(self, table: ClauseTable, weighing: bool) -> None: ...

class Merging(Kernel):
    fate: memoryview
    starts: memoryview
    literals: memoryview
    count: int
    hard_count: int
    def __init__(self, fixing: Fixing, merge_soft: bool) -> None: ...
