"""What a standard format has no place for, such as labels, kept in its comments.

A note is a JSON object, percent-encoded so that no label can break a line or a cell, and cut into
comment lines that each start with ``optimkit:`` and the version of the note's format.
A table has no comments, so there the note is in a last column that has those words as its heading.
"""

import json
import re
from collections.abc import Hashable, Iterable
from typing import Any

from optimkit._core.encoding import check_version, labels_from_json, labels_to_json
from optimkit._io.kinds import KINDS
from optimkit._io.source import Source
from optimkit._problems.tsp import TSP
from optimkit._problems.tsp_metrics import METRICS

VERSION = 1
_WIDTH = 80
#: A spreadsheet's cell holds a little more than this.
_CELL_WIDTH = 30_000
_PIECE = re.compile(r"p\d+:")
COLUMN = re.compile(r"optimkit[:.](\d{1,9})(?: (\{%22\S+))?$", re.IGNORECASE)
_LINE = re.compile(
    rb"^[ \t]*(?:[c#%*\\]|comment[ \t]*:)[ \t]*optimkit:(\d{1,9})[ \t]+([^\s;]{1,99}?)[,; \t]*$",
    re.IGNORECASE | re.MULTILINE,
)
#: The JSON types that each field may have.
_FIELDS: dict[str, tuple[type, ...]] = {
    "kind": (str,),
    "n": (int,),
    "count": (int,),
    "labels": (list, dict),
    "offset": (int, float),
    "metric": (str,),
    "closed": (bool,),
    "start": (int,),
    "end": (int,),
    "fixed_edges": (list,),
    "locations": (list, dict),
    # Of programs; see `optimkit._io.programs.annotation`.
    "sense": (str,),
    "variables": (list,),
    "constraints": (list,),
    "integers": (list,),
    "split": (list,),
    "negated": (str,),
    "terms": (int,),
}


def note_lines(comment: str, note: dict[str, Any]) -> str:
    """The lines that hold `note`, each opened by `comment`; none if it is empty."""
    if not note:
        return ""
    text = _encoded(note, ':[]{}",')
    # A spreadsheet pads a line with commas, so none may end one.
    pieces = (text[at : at + _WIDTH] for at in range(0, len(text), _WIDTH))
    return "".join(f"{comment} optimkit:{VERSION} {_guard(piece)}\n" for piece in pieces)


def note_column(note: dict[str, Any], rows: int) -> tuple[str, list[str]]:
    """The heading and the first cells of a column that holds `note`.

    The cells are numbered, so the rows may be sorted. With no rows, the heading holds it all.
    """
    text, heading = _encoded(note, ":[]{}"), f"optimkit:{VERSION}"
    if not rows:
        return f"{heading} {text}", []
    width = max(_CELL_WIDTH, -(-len(text) // rows))
    return heading, [f"p{at // width}:{text[at : at + width]}" for at in range(0, len(text), width)]


def _encoded(note: dict[str, Any], safe: str) -> str:
    from urllib.parse import quote

    return quote(json.dumps(note, separators=(",", ":"), allow_nan=False), safe=safe)


def _guard(piece: str) -> str:
    return piece[:-1] + "%2C" if piece.endswith(",") else piece


def read_note(source: Source) -> dict[str, Any]:
    """The checked fields of the file's note, with its ``line``; empty if there is none."""
    text = source.text
    if (first := text.find(b"optimkit:")) < 0:
        return {}
    stop = text.find(b"\n", text.rfind(b"optimkit:")) + 1 or len(text)
    if not (matches := list(_LINE.finditer(text, text.rfind(b"\n", 0, first) + 1, stop))):
        return {}
    line = source.text.count(b"\n", 0, matches[0].start()) + 1
    check_version(max(int(match[1]) for match in matches), VERSION, source.name, line)
    return _decoded(source, b"".join(match[2] for match in matches), line)


def is_note(heading: str, below: list[str]) -> bool:
    """Whether a cell that matches `COLUMN` heads a note, and is not a label that looks so."""
    return any(map(_PIECE.match, below)) if " " not in heading else not below


def column_note(source: Source, heading: str, cells: Iterable[str], line: int) -> dict[str, Any]:
    """As `read_note`, for the cells of a column whose heading matches `COLUMN`."""
    match = COLUMN.match(heading)
    assert match is not None
    check_version(int(match[1]), VERSION, source.name, line)
    pieces = [cell.partition(":") for cell in cells if _PIECE.match(cell)]
    pieces.sort(key=lambda piece: (len(piece[0]), piece[0]))
    return _decoded(source, (match[2] or "".join(piece[2] for piece in pieces)).encode(), line)


def noted_kind(source: Source) -> type | None:
    return KINDS.get(source.note.get("kind", ""))


def _decoded(source: Source, text: bytes, line: int) -> dict[str, Any]:
    from urllib.parse import unquote

    try:
        return checked_fields(source, json.loads(unquote(text, errors="strict"))) | {"line": line}
    except (ValueError, TypeError, RecursionError) as error:
        cause = getattr(error, "cause", error)
        raise source.error(f"optimkit's note is damaged or cut short: {cause}", line) from None


def checked_fields(source: Source, fields: Any) -> dict[str, Any]:
    """Decoded JSON as a note, or else a ValueError or TypeError."""
    note = dict(fields)
    for name, value in note.items():
        if type(value) not in _FIELDS.get(name, ()):
            raise ValueError(f"the field {name!r} is unknown or has the wrong type")
    for name, choices in (("kind", KINDS), ("metric", METRICS)):
        if name in note and note[name] not in choices:
            raise ValueError(f"unknown {name} {note[name]!r}")
    if not all(type(a) is type(b) is int for a, b in note.get("fixed_edges", ())):
        raise ValueError("fixed edges must be pairs of integers")
    if source.check_size(note.get("n", 0)) < 0:
        raise ValueError("n is negative")
    if "labels" in note:
        note["labels"] = labels_from_json(note["labels"])
        source.check_size(len(note["labels"]))
    return note


def note_of(problem: Any, **fields: Any) -> dict[str, Any]:
    """`fields`, and those of a problem's labels, offset and route that are not the default."""
    usual = range(1, problem.n + 1) if hasattr(problem, "clauses") else range(problem.n)
    if problem.labels != usual:
        fields["labels"] = labels_to_json(problem.labels)
    if getattr(problem, "offset", 0):
        fields["offset"] = problem.offset
    if isinstance(problem, TSP):
        route = {
            "metric": problem.metric,
            "closed": None if problem.closed else False,
            "start": problem.start,
            "end": problem.end,
            "fixed_edges": problem.fixed_edges.tolist() or None,
        }
        fields |= {name: value for name, value in route.items() if value is not None}
    return fields


def noted_tsp(
    source: Source, data: Any, metric: str | None, fixed_edges: Any = (), labels: Any = None
) -> TSP:
    """The TSP on points, or with no metric on a matrix, with what the file's note adds."""
    note = source.note
    if labels is None:
        labels = note.get("labels", range(len(data)))

    def city(index: int) -> Hashable:
        if not 0 <= index < len(labels):
            raise source.error(f"optimkit's note names city {index}", note.get("line"))
        return labels[index]

    options: dict[str, Any] = {end: city(note[end]) for end in ("start", "end") if end in note}
    options["fixed_edges"] = [
        (city(a), city(b)) for a, b in fixed_edges or note.get("fixed_edges", ())
    ]
    options |= {"labels": labels, "closed": note.get("closed", True)}
    if metric is not None:
        return TSP.from_points(data, metric, **options)
    if source.metric is not None:
        raise source.error("metric= applies to coordinates, but the file holds distances")
    return TSP(data, **options)
