from optimkit._core._kernel import Kernel

class Propagator(Kernel):
    n: int
    contradictory: bool
    propagations: int
