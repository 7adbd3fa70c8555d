from optimkit._solvers.programs.local._moves import State

class Walk(State):
    rate: float
    decay: float
    interval: int
