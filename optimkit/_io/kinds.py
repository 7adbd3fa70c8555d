"""The classes that a file can be read as."""

from optimkit._problems.graph import Graph
from optimkit._problems.graph_problems import IndependentSet, MaxClique, MaxCut, VertexCover
from optimkit._problems.polynomial import Polynomial
from optimkit._problems.programs.binary_program import BinaryProgram
from optimkit._problems.programs.model_program import ModelProgram
from optimkit._problems.programs.qap import QAP
from optimkit._problems.quadratic import QUBO, Ising
from optimkit._problems.satisfiability import SAT, MaxSAT, NAEMaxSAT, XORMaxSAT
from optimkit._problems.tsp import TSP

CLAUSE_KINDS: tuple[type, ...] = (SAT, MaxSAT, NAEMaxSAT, XORMaxSAT)
GRAPH_KINDS: tuple[type, ...] = (MaxCut, VertexCover, IndependentSet, MaxClique, Graph)
QUADRATIC_KINDS: tuple[type, ...] = (Ising, QUBO)
PROGRAM_KINDS: tuple[type, ...] = (BinaryProgram, ModelProgram)
KINDS: dict[str, type] = {
    kind.__name__: kind for kind in (*CLAUSE_KINDS, *GRAPH_KINDS, *QUADRATIC_KINDS, Polynomial, TSP)
} | {kind.__name__: kind for kind in (*PROGRAM_KINDS, QAP)}


def listed(kinds: tuple[type, ...]) -> str:
    """Some classes as the user spells them, for a message."""
    *others, last = (f"ok.{'Model' if kind is ModelProgram else kind.__name__}" for kind in kinds)
    return f"{', '.join(others)} or {last}" if others else last


def unsaid(kinds: tuple[type, ...]) -> str:
    """The cause of the error for a file that could be any of `kinds`."""
    return f"the file does not say what problem it is: pass kind= {listed(kinds)}"
