from ._replicas import Replicas

class ClusterMoves:
    moves: int
    flipped: int
    def __init__(self, replicas: Replicas) -> None: ...
    def move(self, block: int, slots: int) -> None: ...
