"""TSPLIB's instances and tours, and numbered points without its keywords."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.errors import quoted
from optimkit._io._scan import WORD
from optimkit._io.matrices import full_matrix
from optimkit._io.notes import noted_tsp
from optimkit._io.source import Source
from optimkit._io.tokens import Tokens
from optimkit._problems.tsp_metrics import METRICS

KEYWORDS = (
    "NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE|EDGE_WEIGHT_FORMAT|EDGE_DATA_FORMAT|"
    "NODE_COORD_TYPE|DISPLAY_DATA_TYPE"
)
_ENTRY = re.compile(
    rb"(?:(%b|EOF|\w+_SECTION)\b[ \t]*[:=]?|(\w+)[ \t]*:)(.*)" % KEYWORDS.encode(), re.IGNORECASE
)
#: The keywords that decide what the data means.
_BINDING = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_SECTIONS = ("NODE_COORD", "EDGE_WEIGHT", "FIXED_EDGES", "DISPLAY_DATA", "TOUR")
#: For each triangular layout: whether it is the upper triangle row by row, and has the diagonal.
#: A triangle by columns is the other one by rows.
_TRIANGLES = {
    f"{side}{'_DIAG' * diagonal}_{order}": ((side == "UPPER") == (order == "ROW"), diagonal)
    for side in ("UPPER", "LOWER")
    for diagonal in (False, True)
    for order in ("ROW", "COL")
}


@dataclass
class _Parts:
    """A TSPLIB file taken apart."""

    #: The first word after each keyword, in upper case.
    values: dict[str, str] = field(default_factory=dict)
    #: The rows under each ``_SECTION`` keyword.
    sections: dict[str, Tokens] = field(default_factory=dict)
    #: The line of each keyword.
    lines: dict[str, int] = field(default_factory=dict)
    dimension: int | None = None

    @property
    def whole(self) -> bool:
        return "EOF" in self.lines


def read_tsplib(source: Source, kind: Any) -> Any:
    """Read a TSP, an ATSP or an HCP."""
    parts = _take_apart(source)
    if (problem_type := parts.values.get("TYPE", "TSP")) == "HCP":
        return _read_hamiltonian(source, parts)
    if problem_type not in ("TSP", "ATSP", "STSP"):
        cause = f"TYPE must be TSP, ATSP or HCP: optimkit does not read {problem_type}"
        raise source.error(cause, parts.lines["TYPE"])
    for name in parts.sections:
        if name.removesuffix("_SECTION") not in _SECTIONS:
            raise source.error(f"{name} is no part of a TSP that can be read", parts.lines[name])

    weight_type = parts.values.get("EDGE_WEIGHT_TYPE")
    metric = source.metric or source.note.get("metric") or weight_type
    if weight_type == "EXPLICIT" or "EDGE_WEIGHT_SECTION" in parts.sections:
        data, metric, base = _read_weights(source, parts), None, source.base
    else:
        nodes = _section(source, parts, "NODE_COORD_SECTION")
        if metric not in METRICS:
            raise source.error(
                f"EDGE_WEIGHT_TYPE is {weight_type or 'missing'}: pass metric=, or give one of "
                f"EXPLICIT, {', '.join(filter(str.isupper, METRICS))}",
                parts.lines.get("EDGE_WEIGHT_TYPE"),
            )
        data, base = _read_points(source, parts, nodes, METRICS[metric].dimension)
    if "DISPLAY_DATA_SECTION" in parts.sections and not parts.whole:
        found, line = len(parts.sections["DISPLAY_DATA_SECTION"]), parts.lines.get("DIMENSION", 1)
        source.check_count(found, len(data), "cities to display", line)
    return noted_tsp(source, data, metric, _read_fixed_edges(source, parts, len(data), base))


def read_tour(source: Source, kind: Any = None) -> NDArray[np.int64]:
    """Read the first tour of a TSPLIB file, or a bare list of cities."""
    if (source.tokens(b"#").types[:1] < WORD).all():
        return _read_bare_tour(source)
    parts = _take_apart(source)
    body = _section(source, parts, "TOUR_SECTION")
    cities = body.integers(slice(None), "a city")
    ends = np.flatnonzero(cities == -1)
    if not len(ends) and parts.dimension is None and not parts.whole:
        raise source.cut_short("the tour has no closing -1")
    count = int(ends[0]) if len(ends) else len(cities)
    if (cities[count:] != -1).any():
        source.warn("the file holds several tours; the first was read", body.line_of(count))
    tour = _as_tour(source, body, count)
    if parts.dimension is not None:
        line = parts.lines["DIMENSION"]
        source.check_count(len(tour), parts.dimension, "cities", line, whole=len(ends) > 0)
    return tour


def _read_bare_tour(source: Source) -> NDArray[np.int64]:
    """Read a list of cities, perhaps after their number, as Concorde writes it."""
    body = source.tokens(b"#")
    numbers = body.integers(slice(None), "a city")
    if not len(body):
        raise source.error("the file holds no tour")
    if len(body) > 1 and body.widths[0] == 1:
        first, rest = int(numbers[0]), numbers[1:]
        if body.widths[1] > 1 or (first == len(rest) and rest.min() == 1):
            source.check_count(len(rest), first, "cities", body.line_of(0))
            body = body[1:]
        elif first == len(rest) and rest.min() == 0:
            cause = f"{first} may be a count or the first city: put all the cities on one line"
            raise body.error(cause, 0)
    return _as_tour(source, body, len(body.types))


def read_nodes(source: Source, kind: Any) -> Any:
    """Read ``n``, the length of the best tour, and ``i x y``: a TSPLIB file without keywords."""
    tokens = source.tokens(b"#")
    parts = _Parts(dimension=tokens.header("'n'", 1)[0], lines={"DIMENSION": tokens.line_of(0)})
    tokens[1:].header("the length of the best tour", 1)
    points, _ = _read_points(source, parts, without_eof(tokens)[2:], 2)
    return noted_tsp(source, points, source.metric or "EUC_2D")


def without_eof(tokens: Tokens) -> Tokens:
    """The rows before a last one that says ``EOF``."""
    return tokens[:-1] if len(tokens) and tokens.word(-1).upper() == "EOF" else tokens


def _read_hamiltonian(source: Source, parts: _Parts) -> Any:
    """The TSP in which the edges of a graph are free, and every other step costs 1."""
    body = _section(source, parts, "EDGE_DATA_SECTION")
    if parts.dimension is None:
        raise source.error("DIMENSION is missing", parts.lines["EDGE_DATA_SECTION"])
    n = source.check_dense_size(parts.dimension, parts.lines["DIMENSION"])
    is_end = body.integers(slice(None), "a city") == -1
    where, layout = np.flatnonzero(~is_end), parts.values.get("EDGE_DATA_FORMAT", "EDGE_LIST")
    if not parts.whole and is_end[-2:].sum() < 1 + (layout == "ADJ_LIST"):
        raise source.cut_short("EDGE_DATA_SECTION has no closing -1")
    cities, base = _cities(body, where, n, source.base)
    if layout == "ADJ_LIST":
        is_head = np.append(True, is_end[:-1])[where]
        first, second = cities[is_head][np.cumsum(is_head) - 1][~is_head], cities[~is_head]
    elif layout != "EDGE_LIST":
        cause = f"EDGE_DATA_FORMAT must be EDGE_LIST or ADJ_LIST, not {quoted(layout)}"
        raise source.error(cause, parts.lines["EDGE_DATA_FORMAT"])
    elif len(cities) % 2:
        raise body.error("an edge needs two cities", where[-1])
    else:
        first, second = cities[::2], cities[1::2]
    matrix = np.ones((n, n), np.int8)
    matrix[first, second] = matrix[second, first] = 0
    return noted_tsp(source, matrix, None, _read_fixed_edges(source, parts, n, base))


def _take_apart(source: Source) -> _Parts:
    tokens, parts = source.tokens(b"#"), _Parts()
    worded = np.flatnonzero(tokens.types[tokens.firsts] >= WORD).tolist()
    matches = (
        (row, _ENTRY.match(tokens.text, tokens.values[tokens.starts[row]])) for row in worded
    )
    entries = [(row, match) for row, match in matches if match]
    stops = [row for row, _ in entries] + [len(tokens)]
    _refuse_rows(tokens[: stops[0]])
    for (row, match), stop in zip(entries, stops[1:], strict=True):
        keyword, line = (match[1] or match[2]).decode().upper(), int(tokens.lines[row])
        if keyword == "COMMENT" and stop == row + 1:
            continue
        if keyword in parts.lines and (keyword.endswith("SECTION") or keyword in _BINDING):
            raise source.error(f"{keyword} is given twice", line)
        if keyword == "FIXED_EDGES":  # As one of TSPLIB's own files has it.
            keyword += "_SECTION"
        parts.lines[keyword] = line
        if keyword == "EOF":
            if row + 1 < len(tokens):
                source.warn("the text after EOF was ignored", line)
            break
        if keyword.endswith("_SECTION"):
            if match[3].strip():
                raise source.error(f"the data of {keyword} must start on the next line", line)
            parts.sections[keyword] = tokens[row + 1 : stop]
            continue
        _refuse_rows(tokens[row + 1 : stop])
        word = re.match(rb"\s*([^\s(]*)", match[3])
        parts.values[keyword] = word[1].decode(errors="replace").upper() if word else ""
        if keyword == "DIMENSION":
            parts.dimension = _dimension(source, parts.values[keyword], line)
    return parts


def _refuse_rows(rows: Tokens) -> None:
    if len(rows):
        raise rows.error(f"expected a TSPLIB keyword, found {quoted(rows.word(0))}", 0)


def _dimension(source: Source, word: str, line: int) -> int:
    value = Tokens.scan(source.name, word.encode() or b"?")
    value.lines[:] = line
    return source.check_size(value.header("DIMENSION", 1)[0], line)


def _section(source: Source, parts: _Parts, name: str) -> Tokens:
    if name not in parts.sections:
        cause = f"there is no {name}"
        raise source.error(cause) if parts.whole else source.cut_short(cause)
    return parts.sections[name]


def _read_points(
    source: Source, parts: _Parts, nodes: Tokens, dimension: int | None
) -> tuple[NDArray[Any], int]:
    """The coordinates in the order of the cities' numbers, and the first number."""
    if dimension is None:
        dimension = max(int(nodes.widths[0]) - 1, 1) if len(nodes) else 2
    table = nodes.table(f"a city and its {dimension} coordinates", 1 + dimension)
    if parts.dimension is not None:
        line = parts.lines["DIMENSION"]
        source.check_count(len(table), parts.dimension, "cities", line, whole=parts.whole)
    elif not parts.whole:
        raise source.cut_short("it has neither DIMENSION nor EOF")
    cities, base = _cities(nodes, table[:, 0], len(table), source.base)
    nodes.require_distinct(cities, table[:, 0], "city")
    return nodes.numbers(table[np.argsort(cities), 1:], "a coordinate"), base


def _cities(
    tokens: Tokens, where: NDArray[np.int64], n: int, base: int | None
) -> tuple[NDArray[np.int64], int]:
    """The cities at `where`, from 0, and the number that the file gives the first of the `n`."""
    numbers = tokens.integers(where, "a city")
    base = int(0 not in numbers) if base is None else base
    in_range = (numbers >= base) & (numbers < base + n)
    tokens.require(in_range, where, f"a city from {base} to {base + n - 1}")
    return numbers - base, base


def _as_tour(source: Source, body: Tokens, count: int) -> NDArray[np.int64]:
    """The first `count` tokens as a tour, which may repeat its first city at its end."""
    if count > 1 and body.word(0) == body.word(count - 1):
        count -= 1
    where = np.arange(count)
    tour, _ = _cities(body, where, count, source.base)
    body.require_distinct(tour, where, "city")
    return tour


def _read_weights(source: Source, parts: _Parts) -> NDArray[Any]:
    body = _section(source, parts, "EDGE_WEIGHT_SECTION")
    if (n := parts.dimension) is None:
        raise source.error("DIMENSION is missing", parts.lines["EDGE_WEIGHT_SECTION"])
    layout, line = parts.values.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX"), parts.lines["DIMENSION"]
    if layout == "FULL_MATRIX":
        source.check_exact_count(len(body.types), n * n, line)
        return full_matrix(body, np.arange(n * n).reshape(n, n))
    if layout not in _TRIANGLES:
        raise source.error(
            f"EDGE_WEIGHT_FORMAT must be one of FULL_MATRIX, {', '.join(_TRIANGLES)}, "
            f"not {quoted(layout)}",
            parts.lines["EDGE_WEIGHT_FORMAT"],
        )
    upper, diagonal = _TRIANGLES[layout]
    source.check_exact_count(len(body.types), n * (n - 1) // 2 + n * diagonal, line)
    lower = np.tri(n, k=diagonal - 1, dtype=bool)
    where = np.zeros((n, n), np.int64)
    where[lower.T if upper else lower] = np.arange(len(body.types))
    return full_matrix(body, where + where.T)


def _read_fixed_edges(source: Source, parts: _Parts, n: int, base: int | None) -> Any:
    if (body := parts.sections.get("FIXED_EDGES_SECTION")) is None:
        return ()
    count = len(body.types)
    if count and body.word(count - 1) == "-1":
        count -= 1
    elif not parts.whole:
        raise source.cut_short("FIXED_EDGES_SECTION has no closing -1")
    if count % 2:
        raise body.error("a fixed edge needs two cities", count - 1)
    return _cities(body, np.arange(count), n, base)[0].reshape(-1, 2).tolist()
