"""The table of file formats."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from optimkit._io import clauses, graphs, native, quadratic, serializers, tables, tsplib
from optimkit._io.kinds import CLAUSE_KINDS, GRAPH_KINDS, KINDS, QUADRATIC_KINDS
from optimkit._io.source import Source
from optimkit._problems.quadratic import QUBO
from optimkit._problems.satisfiability import SAT, MaxSAT
from optimkit._problems.tsp import TSP


@dataclass(frozen=True)
class Format:
    """A file format, and the classes that it can be read as."""

    read: Callable[[Source, Any], Any]
    write: Callable[[Any], Iterator[str]] | None
    kinds: tuple[type, ...]
    #: The class that a file stands for unless the caller or the file itself names one.
    default: type | None = None
    suffixes: str = ""


FORMATS = {
    "cnf": Format(clauses.read_cnf, serializers.write_cnf, CLAUSE_KINDS, SAT, ".cnf"),
    "wcnf": Format(clauses.read_wcnf, serializers.write_wcnf, CLAUSE_KINDS, MaxSAT, ".wcnf"),
    "wcnf2022": Format(clauses.read_wcnf, serializers.write_wcnf2022, CLAUSE_KINDS, MaxSAT),
    "ksat": Format(clauses.read_ksat, None, CLAUSE_KINDS, MaxSAT),
    "pairs": Format(clauses.read_pairs, None, CLAUSE_KINDS),
    "dimacs": Format(
        graphs.read_dimacs, serializers.write_dimacs, GRAPH_KINDS, None, ".clq .col .mis .dimacs"
    ),
    "pace": Format(graphs.read_dimacs, serializers.write_pace, GRAPH_KINDS, None, ".gr"),
    "metis": Format(graphs.read_metis, serializers.write_metis, GRAPH_KINDS, None, ".graph .metis"),
    "edgelist": Format(
        graphs.read_edge_list,
        serializers.write_edge_list,
        GRAPH_KINDS,
        None,
        ".edgelist .edges .snap",
    ),
    "gset": Format(
        quadratic.read_gset,
        serializers.write_gset,
        GRAPH_KINDS + QUADRATIC_KINDS,
        None,
        ".gset .mc .sparse",
    ),
    "coo": Format(quadratic.read_coo, serializers.write_coo, QUADRATIC_KINDS, None, ".coo"),
    "qbsolv": Format(quadratic.read_qbsolv, serializers.write_qbsolv, (QUBO,), QUBO, ".qubo"),
    "mtx": Format(
        quadratic.read_matrix_market,
        serializers.write_matrix_market,
        (*GRAPH_KINDS, QUBO, TSP),
        None,
        ".mtx",
    ),
    "tsplib": Format(tsplib.read_tsplib, serializers.write_tsplib, (TSP,), TSP, ".tsp .atsp"),
    "matrix": Format(tsplib.read_matrix, serializers.write_matrix, (TSP,), TSP),
    "csv": Format(tables.read_table, serializers.write_table, (TSP, *GRAPH_KINDS), TSP, ".csv"),
    "tsv": Format(tables.read_table, None, (TSP, *GRAPH_KINDS), TSP, ".tsv"),
    "points": Format(tables.read_points, None, (TSP,), TSP),
    "distances": Format(tables.read_distances, None, (TSP,), TSP),
    "tour": Format(tsplib.read_tour, None, (), None, ".tour"),
    "json": Format(native.read_json, native.write_json, tuple(KINDS.values()), None, ".json"),
}
#: Other names that users know formats by.
_ALIASES = {"biqmac": "gset", "rudy": "gset", "matrixmarket": "mtx"}


def format_of_suffix(suffix: str) -> str | None:
    return next((name for name, known in FORMATS.items() if suffix in known.suffixes.split()), None)


def format_named(name: Any) -> str:
    """The key in FORMATS for a format's name or suffix, in any letter case."""
    word = str(name).lower().lstrip(".")
    key = word if word in FORMATS else _ALIASES.get(word) or format_of_suffix(f".{word}")
    if key is None:
        raise ValueError(f"format must be one of {', '.join(map(repr, FORMATS))}, not {name!r}")
    return key
