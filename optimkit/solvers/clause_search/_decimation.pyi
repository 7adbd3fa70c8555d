from optimkit.core._kernel import Kernel
from optimkit.solvers.clause_form._table import ClauseTable
from optimkit.solvers.clause_form.reduction import Bits

class Decimation(Kernel):
    def __init__(self, table: ClauseTable, bits: Bits, seed: int) -> None: ...
