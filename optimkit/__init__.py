"""Fast solvers for NP-hard problems, behind one Problem/Solver interface."""

from optimkit._version import __version__
from optimkit.core.custom import CustomSolver
from optimkit.core.errors import FormatError
from optimkit.core.problem import Problem
from optimkit.core.result import Result, Status, StopReason
from optimkit.core.solver import Solver
from optimkit.io.reading import read, read_tour
from optimkit.io.writing import write, write_tour
from optimkit.problems.clauses import Clauses
from optimkit.problems.graph import Graph
from optimkit.problems.graph_problems import IndependentSet, MaxClique, MaxCut, VertexCover
from optimkit.problems.polynomial import Polynomial
from optimkit.problems.quadratic import QUBO, Ising
from optimkit.problems.satisfiability import SAT, MaxSAT, NAEMaxSAT, XORMaxSAT
from optimkit.problems.tsp import TSP
from optimkit.solvers.auto import solve
from optimkit.solvers.covers.numvc import NuMVC
from optimkit.solvers.exhaustive.exhaustive import Exhaustive
from optimkit.solvers.monte_carlo.annealing import SimulatedAnnealing
from optimkit.solvers.monte_carlo.borealis import Borealis, ParallelTempering
from optimkit.solvers.monte_carlo.sampling import Samples
from optimkit.solvers.tours.edge_assembly import EdgeAssembly
from optimkit.solvers.tours.lin_kernighan import LinKernighan
from optimkit.solvers.tours.two_opt import TwoOpt

__all__ = [
    "QUBO",
    "SAT",
    "TSP",
    "Borealis",
    "Clauses",
    "CustomSolver",
    "EdgeAssembly",
    "Exhaustive",
    "FormatError",
    "Graph",
    "IndependentSet",
    "Ising",
    "LinKernighan",
    "MaxClique",
    "MaxCut",
    "MaxSAT",
    "NAEMaxSAT",
    "NuMVC",
    "ParallelTempering",
    "Polynomial",
    "Problem",
    "Result",
    "Samples",
    "SimulatedAnnealing",
    "Solver",
    "Status",
    "StopReason",
    "TwoOpt",
    "VertexCover",
    "XORMaxSAT",
    "__version__",
    "read",
    "read_tour",
    "solve",
    "write",
    "write_tour",
]
