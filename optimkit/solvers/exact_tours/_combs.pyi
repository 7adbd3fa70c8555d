from optimkit.core._kernel import Kernel
from optimkit.solvers.exact_tours._cuts import CutPool
from optimkit.solvers.exact_tours._support import Support

class Combs(Kernel):
    def __init__(self, pool: CutPool, support: Support, levels: int, seed: int) -> None: ...
