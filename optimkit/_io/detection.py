"""Telling a file's format from its content, and from its name where the content leaves doubt."""

import re
from itertools import islice
from typing import Any

import numpy as np

from optimkit._io._scan import HUGE
from optimkit._io.foreign import refuse_text
from optimkit._io.formats import FORMATS, format_of_suffix
from optimkit._io.kinds import CLAUSE_KINDS, GRAPH_KINDS, QUADRATIC_KINDS, unsaid
from optimkit._io.matrices import is_matrix
from optimkit._io.networkx_text import has_attributes
from optimkit._io.opening import suffixes
from optimkit._io.programs.qaplib import is_qaplib
from optimkit._io.programs.signatures import program_format
from optimkit._io.quadratic import declared_offset, declared_vartype
from optimkit._io.source import Source
from optimkit._io.tokens import Tokens
from optimkit._io.tsplib import KEYWORDS, without_eof
from optimkit._io.xor_clauses import has_xor_clauses
from optimkit._problems.programs.qap import QAP
from optimkit._problems.quadratic import QUBO
from optimkit._problems.satisfiability import SAT
from optimkit._problems.tsp import TSP

#: How the first line that is no comment starts, in the formats that announce themselves.
_SIGNATURES = {
    rb"p\s+cnf\b": "cnf",
    rb"p\s+wcnf\b": "wcnf",
    rb"p\s+qubo\b": "qbsolv",
    rb"p\s+(edges?|col|td|tw|vc|ds|cep|clq|graph)\s|p\s+[a-z][\w-]*(\s+\d+){2,3}$": "dimacs",
    rb"(%b)\s*:|(node_coord|edge_weight|tour)_section|dimension\s+\d+$"
    % KEYWORDS.encode(): "tsplib",
    rb'{\s*("|$)': "json",
}
#: How the binary formats that are read start.
_BINARY = {
    rb"\x93NUMPY": "npy",
    rb"\d{1,9}\r?\n(?:c.*+\n|\n)*+p[ \t]+(?:edge|col)[ \t]": "dimacs-binary",
}
#: A line that is neither blank nor a comment.
_LINE = re.compile(rb"(?im)^[ \t]*+(?![#%]|c(?!omment[ \t]*:))(\S.*)")
#: The same where a line may start with a name such as Cork.
_TABLE_LINE = re.compile(rb"(?im)^[ \t]*+(?![#%]|c\s)(\S.*)")


def binary_format(data: bytes) -> str | None:
    """The name of the format of `data`, if it is a binary one that is read."""
    if data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data:
        return "xlsx"
    return next((name for start, name in _BINARY.items() if re.match(start, data)), None)


def detect(source: Source, kind: Any) -> str:
    """The name of the format of `source`, which is to be read as `kind` if that is not None."""
    if re.match(rb"(?i)\s*%%?matrixmarket\s", source.text):
        return "mtx"
    named = format_of_suffix(suffixes(source.name)[0])
    lines = (_TABLE_LINE if named in ("csv", "tsv") else _LINE).finditer(source.text)
    head = [line[1].rstrip() for line in islice(lines, 20)]
    if name := _markup_format(source.text[:4000]) or program_format(source.text, named):
        return name
    refuse_text(source, head)
    first = head[0].replace("\u00a0".encode(), b" ") if head else b""
    signed = (name for start, name in _SIGNATURES.items() if re.match(start, first, re.IGNORECASE))
    name = next(signed, None)
    if name == "tsplib":
        text = source.text.upper()
        if b"_SECTION" not in text and named == "csv":
            return named
        has_distances = b"NODE_COORD_SECTION" in text or b"EDGE_WEIGHT_SECTION" in text
        return "tour" if b"TOUR_SECTION" in text and not has_distances else name
    if name:
        return name
    if kind is QAP or source.note.get("kind") == "QAP":
        return "qaplib"
    if has_xor_clauses(b"\n".join(head)) and all(line.endswith(b" 0") for line in head):
        return "cnf"
    if named in ("cnf", "wcnf") and any(line[:2].lower().strip() == b"h" for line in head):
        return "wcnf"
    if _is_adjacency_list(source):
        return "adjlist"
    if has_attributes(source) and named not in ("json", "cnf", "wcnf") and not source.note:
        return "edgelist"
    if named in ("cnf", "wcnf", "csv", "coo", "gset", "tour", "metis", "mtx", "json"):
        return named
    if declared_offset(source) is not None:
        return "gset"
    if source.columns or source.header or _is_written_by_pandas(source.text, named):
        return "csv"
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


def _markup_format(opening: bytes) -> str | None:
    """Which of the formats of graphs with attributes a text that starts so is in, if any."""
    if opening.lstrip().startswith(b"<") and (tag := re.search(rb"<(graphml|gexf)\b", opening)):
        return tag[1].decode()
    is_gml = re.match(rb"(?i)(?:\s*+(?:#|creator\s|version\s).*+)*+\s*+graph\s*\[", opening)
    return "gml" if is_gml else None


def _is_adjacency_list(source: Source) -> bool:
    """Whether a file has the comments or the suffix of networkx's adjacency lists."""
    if source.note:
        return False
    if re.match(rb"#.*\n\s*# GMT \w{3} \w{3} .*\n\s*#", source.text):
        return True
    if suffixes(source.name)[0] not in (".adjlist", ".multiline_adjlist"):
        return False
    # `write` may have put a table, Gset or a matrix under this suffix.
    if source.text.startswith((b"name,", b"source,")):
        return False
    tokens = source.tokens(b"#")
    is_gset = len(tokens) and tokens.widths[0] == 2 and tokens.values[1] == len(tokens) - 1
    is_square = (
        len(tokens) and tokens.widths[0] == 1 and (tokens.widths[1:] == tokens.values[0]).all()
    )
    return not (is_gset and (tokens.widths[1:] == 3).all()) and not is_square


def _is_written_by_pandas(text: bytes, named: str | None) -> bool:
    """Whether the first line is pandas' headings for unnamed columns, between tabs or spaces."""
    over_index = re.match(rb"\t0\t1\b.*\n[^\t]|\s*0 +1( +2)?\n\s*0 +\S+ +\S+(?(1) +\S+)\n", text)
    over_floats = named != "edgelist" and re.match(rb"0\s1\s2\n(\d+\s\d+\s-?\d+\.\d+\n){3}", text)
    return bool(over_index or over_floats or (named == "tsv" and re.match(rb"0\t1(\t2)?\n", text)))


def _from_shape(source: Source, kind: Any, named: str | None) -> str | None:
    """The format of a file with no signature, from the numbers of fields on its lines."""
    tokens = source.tokens(b"c#%" if kind is None or kind in CLAUSE_KINDS else b"#%")
    if not len(tokens):
        return "csv" if kind is TSP else None
    widths = tokens.widths
    if kind not in CLAUSE_KINDS and is_qaplib(tokens):
        return "qaplib"
    if kind in (None, TSP) and _lists_nodes(tokens):
        return "nodes"
    if kind in (None, QUBO) and _is_bqp(tokens):
        source.warn(
            "the file was read as OR-Library's, which is symmetric and maximised, so the QUBO is "
            "its negative; pass format='bqp' to confirm that"
        )
        return "bqp"
    if kind is TSP:
        has_count = widths[0] == 1 and tokens.types[0] < HUGE
        return "matrix" if has_count and not _lists_points(tokens) else "csv"
    if kind in CLAUSE_KINDS or kind is None:
        name = _clause_format(tokens, kind)
        if name or kind is not None:
            return name
    # A stray word among numbers is for the reader of those numbers to report.
    worded = np.logical_or.reduceat(tokens.types > HUGE, tokens.firsts)
    if tokens.types[0] > HUGE or (worded.mean() > 0.5 and (widths[1:] == widths[-1]).all()):
        return "csv"
    if widths[0] == 1 and kind is None:
        return "csv" if _lists_points(tokens) else "matrix"
    if kind is not None and not source.note and (name := _table_format(source, tokens, kind)):
        return name
    if kind in QUADRATIC_KINDS:
        return "gset" if widths[0] == 2 else "coo" if widths[0] == 3 else None
    return named if named == "edgelist" else _graph_format(source, tokens, kind)


def _table_format(source: Source, tokens: Tokens, kind: Any) -> str | None:
    """The format of numbers for a graph or a quadratic model, if they are a matrix or a table."""
    widths, n = tokens.widths, len(tokens)
    if widths[0] == 1 and n > 1 and (widths[1:] == tokens.values[0]).all():
        return "matrix"
    if _is_metis(tokens) and kind in GRAPH_KINDS:
        return None
    if widths[0] > 4 or (widths == 4).all():
        return "csv"
    is_listed = suffixes(source.name)[0] in FORMATS["edgelist"].suffixes.split()
    if n > 1 and (widths == n).all() and (tokens.types < HUGE).all() and not is_listed:
        square = tokens.numbers(slice(None), "a number").reshape(n, n)
        return "matrix" if is_matrix(source, kind, square) else None
    return None


def _lists_nodes(tokens: Tokens) -> bool:
    """Whether two lines of one number are followed by numbered points."""
    tokens = without_eof(tokens)
    widths = tokens.widths
    if len(tokens) < 4 or (widths[:2] != 1).any() or (widths[2:-1] != 3).any():
        return False
    numbers = tokens.values[tokens.firsts[2:]]
    return bool(tokens.values[0] > 3 and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all())


def _is_bqp(tokens: Tokens) -> bool:
    """Whether a count is followed by ``n m``, and then by rows of three that start with indices."""
    widths = tokens.widths
    if len(tokens) < 3 or widths[:3].tolist() != [1, 2, 3] or tokens.types[:5].any():
        return False
    return bool(np.isin(widths[1:-1], (2, 3)).all() and (tokens.values[:5] > 0).all())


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
    n, m, flags, weights = [*tokens[:1].values.tolist(), 0, 0][:4]
    body = tokens[1:]
    if flags not in (0, 1, 10, 11, 100, 101, 110, 111) or not 0 < len(body) <= n:
        return False
    lead, step = flags // 100 + flags // 10 % 10 * max(weights, 1), 1 + flags % 10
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
