from optimkit._core._kernel import Kernel
from optimkit._solvers.tours.exact._cuts import CutPool
from optimkit._solvers.tours.exact._support import Support

class Combs(Kernel):
    def __init__(self, pool: CutPool, support: Support, levels: int, seed: int) -> None: ...
