"""Telling a file's format from its content, and from its name where the content leaves doubt."""

import re
from itertools import islice
from typing import Any

import numpy as np

from optimkit._io._scan import HUGE
from optimkit._io.formats import FORMATS, format_of_suffix
from optimkit._io.kinds import CLAUSE_KINDS, GRAPH_KINDS, QUADRATIC_KINDS, unsaid
from optimkit._io.opening import suffixes
from optimkit._io.quadratic import declared_vartype
from optimkit._io.source import Source
from optimkit._io.tokens import Tokens
from optimkit._io.tsplib import KEYWORDS
from optimkit._problems.satisfiability import SAT
from optimkit._problems.tsp import TSP

#: How the first line that is no comment starts, in the formats that announce themselves.
_SIGNATURES = {
    rb"p\s+cnf\b": "cnf",
    rb"p\s+wcnf\b": "wcnf",
    rb"p\s+qubo\b": "qbsolv",
    rb"p\s+(edges?|col|td|tw|vc|ds|cep|clq|graph)\s": "dimacs",
    rb"(%b)\s*:|(node_coord|edge_weight|tour)_section|dimension\s+\d+$"
    % KEYWORDS.encode(): "tsplib",
    rb'{\s*("|$)': "json",
}
_COMMENT = re.compile(rb"[#%]|c(?!omment\s*:)", re.IGNORECASE)


def detect(source: Source, kind: Any) -> str:
    """The name of the format of `source`, which is to be read as `kind` if that is not None."""
    if next(source.lines(), b"").lower().startswith(b"%%matrixmarket"):
        return "mtx"
    head = list(islice((line for line in source.lines() if not _COMMENT.match(line)), 20))
    first = head[0].replace("\u00a0".encode(), b" ") if head else b""
    signed = (name for start, name in _SIGNATURES.items() if re.match(start, first, re.IGNORECASE))
    name = next(signed, None)
    named = format_of_suffix(suffixes(source.name)[0])
    if name == "tsplib":
        text = source.text.upper()
        if b"_SECTION" not in text and named == "csv":
            return named
        has_distances = b"NODE_COORD_SECTION" in text or b"EDGE_WEIGHT_SECTION" in text
        return "tour" if b"TOUR_SECTION" in text and not has_distances else name
    if name:
        return name
    if named in ("cnf", "wcnf") and any(line[:2].lower().strip() == b"h" for line in head):
        return "wcnf"
    if named in ("cnf", "wcnf", "csv", "coo", "gset", "tour", "metis", "mtx", "json"):
        return named
    if declared_vartype(source):
        return "coo"
    if 2 * sum(b"," in line or b";" in line for line in head) > len(head):
        return "csv"
    if {"kind", "count"} <= source.note.keys():
        # optimkit gives a count to the formats that have no header.
        return "wcnf" if source.note["kind"].endswith("SAT") else "edgelist"
    if name := _from_shape(source, kind, named):
        return name
    raise source.error(
        "cannot tell the file's format; pass format= one of " + ", ".join(map(repr, FORMATS))
    )


def _from_shape(source: Source, kind: Any, named: str | None) -> str | None:
    """The format of a file with no signature, from the numbers of fields on its lines."""
    tokens = source.tokens(b"c#%" if kind is None or kind in CLAUSE_KINDS else b"#%")
    if not len(tokens):
        return "csv" if kind is TSP else None
    widths = tokens.widths
    if kind is TSP:
        has_count = widths[0] == 1 and tokens.types[0] < HUGE
        return "matrix" if has_count and not _lists_points(tokens) else "csv"
    if kind in CLAUSE_KINDS or kind is None:
        name = _clause_format(tokens, kind)
        if name or kind is not None:
            return name
    # A stray word among numbers is for the reader of those numbers to report.
    worded = tokens.types[tokens.firsts] > HUGE
    if (worded[0] or worded.mean() > 0.5) and kind not in QUADRATIC_KINDS:
        return "csv"
    if widths[0] == 1 and kind is None:
        return "csv" if _lists_points(tokens) else "matrix"
    if kind in QUADRATIC_KINDS:
        return "gset" if widths[0] == 2 else "coo" if widths[0] == 3 else None
    return named if named == "edgelist" else _graph_format(source, tokens, kind)


def _lists_points(tokens: Tokens) -> bool:
    """Whether a first line ``n`` is followed by n short rows that cannot be a matrix."""
    n = int(tokens.values[0])
    return n > 4 and len(tokens) == n + 1 and bool((tokens.widths[1:] <= 4).all())


def _clause_format(tokens: Tokens, kind: Any) -> str | None:
    """Which format of clauses a file with no ``p`` line is, if any."""
    widths, lasts = tokens.widths, tokens.values[tokens.starts[1:] - 1]
    closed = lasts[:-1] == 0 if len(tokens) > 1 else lasts == 0
    if tokens.opens_with("h").any() and closed.any():
        return "wcnf"
    if len(tokens) >= 3 and (widths[:3] == 1).all() and lasts[1] != 0:
        return "ksat"
    if closed.all() and (kind is not None or (tokens.values < 0).any()):
        is_plain = kind is SAT or (tokens.values[tokens.firsts] < 0).any()
        return "cnf" if is_plain else "wcnf"
    if widths[0] == 2 and kind is not None:
        return "pairs"
    if (widths == 2).all() and not tokens.types.any() and (tokens.values < 0).any():
        return "pairs"
    return "ksat" if kind is not None and widths[0] == 1 else None


def _graph_format(source: Source, tokens: Tokens, kind: Any) -> str | None:
    """Which of METIS, Gset and a bare list of edges a file of numbers is."""
    widths, body = tokens.widths, tokens[1:]
    # The last line may be cut short.
    usual = widths[1:-1] if len(body) > 1 else widths[1:]
    if _is_metis(tokens):
        return "metis"
    if widths[0] == 2 and np.count_nonzero(usual == 3) > 0.9 * len(usual):
        return "gset"
    if widths[0] == 2 and (usual == 2).all():
        n, m = tokens.values[:2].tolist()
        if not len(body) and m == 0:
            return "gset"
        may_be_header = m >= len(body) and n >= body.values.max(initial=1)
        if not may_be_header or source.search_comments(rb"(nodes):"):
            return "edgelist"
        if m > n:
            return "gset"
        raise tokens.error(
            "this line may be a header 'n m' or an edge: pass format='gset' or format='edgelist'", 0
        )
    if widths[0] == 3 and (usual == 3).all():
        if kind is None:
            raise source.error(unsaid(QUADRATIC_KINDS + GRAPH_KINDS))
        return "edgelist"
    return "metis" if 2 <= widths[0] <= 4 and not tokens.types.any() else None


def _is_metis(tokens: Tokens) -> bool:
    """Whether the lines and fields are as many as a METIS header would declare."""
    if not 2 <= tokens.widths[0] <= 4 or tokens.types[: tokens.widths[0]].any():
        return False
    n, m, flags = [*tokens[:1].values.tolist(), 0][:3]
    body = tokens[1:]
    if flags not in (0, 1, 10, 11, 100, 101, 110, 111) or not 0 < len(body) <= n:
        return False
    lead, step = flags // 100 + flags // 10 % 10, 1 + flags % 10
    if len(body.types) != lead * n + 2 * m * step:
        return False
    if flags:
        return True
    # In a list of edges the counts can fit by chance, but a vertex is not named as often as its
    # own line is long.
    numbers = body.values
    if numbers.min() < 0 or numbers.max() > n or body.types.any():
        return False
    return np.array_equal(np.unique(numbers, return_counts=True)[1], body.widths)
