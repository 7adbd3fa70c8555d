"""Fast solvers for NP-hard problems, behind one Problem/Solver interface."""

from optimkit._version import __version__
from optimkit.core.problem import Problem
from optimkit.core.result import Result, Status, StopReason
from optimkit.core.solver import Solver
from optimkit.problems.tsp import TSP
from optimkit.solvers.auto import solve

__all__ = [
    "TSP",
    "Problem",
    "Result",
    "Solver",
    "Status",
    "StopReason",
    "__version__",
    "solve",
]
