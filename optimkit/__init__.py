"""Fast solvers for NP-hard problems, behind one Problem/Solver interface."""

import importlib as _importlib
import typing as _typing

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
from optimkit.solvers.clause_exact.backtracking import DPLL, HammingBall
from optimkit.solvers.clause_exact.cdcl import CDCL
from optimkit.solvers.clause_exact.core_guided import CoreGuided
from optimkit.solvers.clause_search.climbers import CompoundSearch, FirstImprovement, SteepestAscent
from optimkit.solvers.clause_search.focused import Novelty, NoveltyPlusPlus, ProbSAT, WalkSAT
from optimkit.solvers.clause_search.greedy import CCLS, GSAT
from optimkit.solvers.clause_search.weighting import ClauseWeighting
from optimkit.solvers.covers.numvc import NuMVC
from optimkit.solvers.exact_tours.branch_and_bound import BranchAndBound
from optimkit.solvers.exact_tours.branch_and_cut import BranchAndCut
from optimkit.solvers.exact_tours.held_karp import HeldKarp
from optimkit.solvers.exhaustive.exhaustive import Exhaustive
from optimkit.solvers.monte_carlo.annealing import SimulatedAnnealing
from optimkit.solvers.monte_carlo.borealis import Borealis, ParallelTempering
from optimkit.solvers.monte_carlo.sampling import Samples
from optimkit.solvers.tours.edge_assembly import EdgeAssembly
from optimkit.solvers.tours.lin_kernighan import LinKernighan
from optimkit.solvers.tours.two_opt import TwoOpt

if _typing.TYPE_CHECKING:
    from optimkit import bounds, experiments, generate, interop, plot

#: Submodules that are imported on first use, to keep ``import optimkit`` quick.
_LAZY = ("bounds", "experiments", "generate", "interop", "plot")

__all__ = [
    "CCLS",
    "CDCL",
    "DPLL",
    "GSAT",
    "QUBO",
    "SAT",
    "TSP",
    "Borealis",
    "BranchAndBound",
    "BranchAndCut",
    "ClauseWeighting",
    "Clauses",
    "CompoundSearch",
    "CoreGuided",
    "CustomSolver",
    "EdgeAssembly",
    "Exhaustive",
    "FirstImprovement",
    "FormatError",
    "Graph",
    "HammingBall",
    "HeldKarp",
    "IndependentSet",
    "Ising",
    "LinKernighan",
    "MaxClique",
    "MaxCut",
    "MaxSAT",
    "NAEMaxSAT",
    "Novelty",
    "NoveltyPlusPlus",
    "NuMVC",
    "ParallelTempering",
    "Polynomial",
    "ProbSAT",
    "Problem",
    "Result",
    "Samples",
    "SimulatedAnnealing",
    "Solver",
    "Status",
    "SteepestAscent",
    "StopReason",
    "TwoOpt",
    "VertexCover",
    "WalkSAT",
    "XORMaxSAT",
    "__version__",
    "bounds",
    "experiments",
    "generate",
    "interop",
    "plot",
    "read",
    "read_tour",
    "solve",
    "write",
    "write_tour",
]


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY})


if not _typing.TYPE_CHECKING:  # A type checker would take any misspelt name for a submodule.

    def __getattr__(name: str) -> object:
        if name in _LAZY:
            return _importlib.import_module(f"optimkit.{name}")
        raise AttributeError(f"module 'optimkit' has no attribute {name!r}")
