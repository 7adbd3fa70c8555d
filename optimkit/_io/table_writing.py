"""Problems as CSV tables that pandas, R and spreadsheets read with their defaults."""

import io
import unicodedata
from collections.abc import Iterator
from itertools import chain, repeat
from typing import Any

import numpy as np

from optimkit._core.encoding import labels_from_json
from optimkit._io.kinds import GRAPH_KINDS
from optimkit._io.names import cell_names, lookalikes
from optimkit._io.notes import note_column, note_of
from optimkit._io.serializers import DoesNotFit, check_written, graph_alone
from optimkit._problems.graph_problems import MaxCut
from optimkit._problems.tsp import TSP

#: The first line of a MaxCut that needs no note. To other programs the quotes make no difference,
#: and none of them quotes this heading alone, so they are what tells the reader the class.
MAX_CUT_HEADINGS = 'source,target,"weight"\n'

_Rows = tuple[list[str], Iterator[tuple[Any, ...]], int]


def write_table(problem: Any) -> Iterator[str]:
    import csv

    check_written(problem, (TSP, *GRAPH_KINDS))
    note = note_of(problem)
    # The reader checks the names against the labels as it decodes them.
    labels = labels_from_json(note["labels"]) if "labels" in note else problem.labels
    headings, rows, count = (_city_rows if type(problem) is TSP else _edge_rows)(
        problem, labels, note
    )
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if note:
        heading, pieces = note_column(note, count)
        writer.writerow([*headings, heading])
        rows = ((*row, piece) for row, piece in zip(rows, chain(pieces, repeat("")), strict=False))
    elif type(problem) is MaxCut:
        text.write(MAX_CUT_HEADINGS)
    else:
        writer.writerow(headings)
    writer.writerows(rows)
    yield text.getvalue()


def _edge_rows(problem: Any, labels: Any, note: dict[str, Any]) -> _Rows:
    """The headings, rows and length of a table of edges. `note` becomes what they do not show."""
    graph, names = graph_alone(problem), cell_names(labels)
    is_spanned = graph.n > 0 and np.bincount(graph.edges.ravel(), minlength=graph.n).all()
    if type(problem) is MaxCut and is_spanned and _are_read_back(labels, names):
        note.clear()
    else:
        note |= {"kind": type(problem).__name__, "n": graph.n, "count": len(graph.edges)}
    edges = zip(graph.edges.tolist(), graph.weights.tolist(), strict=True)
    rows = ((names[u], names[v], weight) for (u, v), weight in edges)
    return ["source", "target", "weight"], rows, len(graph.edges)


def _city_rows(problem: Any, labels: Any, note: dict[str, Any]) -> _Rows:
    """The headings, rows and length of a table of cities. What they show is taken out of `note`."""
    if not problem.n or (problem.metric and problem.points.shape[1] not in (2, 3)):
        raise DoesNotFit("no cities, or points of other than 2 or 3 coordinates")
    names = cell_names(labels)
    if _are_plain(labels, names) and labels != range(1, problem.n + 1):
        note.pop("labels", None)
    if problem.metric in ("euclidean", "great-circle"):
        del note["metric"]
    if problem.metric is None:
        numbers, headings = problem.matrix, names
    elif problem.metric == "great-circle":
        numbers, headings = problem.points, ["latitude", "longitude"]
    else:
        numbers, headings = problem.points, ["x", "y", "z"][: problem.points.shape[1]]
    rows = ((name, *row.tolist()) for name, row in zip(names, numbers, strict=True))
    return ["name", *headings], rows, problem.n


def _are_plain(labels: Any, names: list[str]) -> bool:
    """Whether the labels are what their names are read as: all text, or all integers."""
    if all(type(label) is int for label in labels):
        return not any(name.startswith("'") for name in names)
    return names == list(labels)


def _are_read_back(labels: Any, names: list[str]) -> bool:
    """Whether a table of edges with no note gives these labels again, in order and unquestioned."""
    if not _are_plain(labels, names) or list(labels) != sorted(labels):
        return False
    return all(unicodedata.is_normalized("NFC", name) for name in names) and not lookalikes(names)
