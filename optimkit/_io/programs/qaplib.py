"""QAPLIB's files: a size, the flows and the distances."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from optimkit._core.encoding import labels_from_json, labels_to_json
from optimkit._io.notes import note_lines, note_of
from optimkit._io.serializers import DoesNotFit
from optimkit._io.source import Source
from optimkit._io.tokens import Tokens
from optimkit._problems.labels import as_labels
from optimkit._problems.programs.names import Family, Names
from optimkit._problems.programs.qap import QAP


def is_qaplib(tokens: Tokens) -> bool:
    """Whether a line with a size n is followed by two matrices of that size."""
    if len(tokens) < 3 or tokens.widths[0] != 1 or tokens.types[0]:
        return False
    n = int(tokens.values[0])
    return n > 2 and len(tokens.types) == 1 + 2 * n * n


def read_qaplib(source: Source, kind: Any) -> QAP:
    """Read n and two matrices, or three with the linear costs, however their rows are wrapped."""
    tokens = source.data_tokens(b"#")
    line, count = int(tokens.lines[0]) if len(tokens) else 1, len(tokens.types)
    if not count:
        raise source.cut_short("it holds only comments")
    n = source.check_size(int(tokens.integers(np.array([0]), "a size", least=0)[0]), line)
    # Some collections follow the size with the optimum or with bounds.
    first = int(tokens.widths[0]) if tokens.widths[0] <= 3 and count != 1 + 2 * n * n else 1
    if count - first != 3 * n * n:
        source.check_exact_count(count - first, 2 * n * n, line)
    flow, distance, *linear = (
        tokens.numbers(slice(at, at + n * n), "a number").reshape(n, n)
        for at in (range(first, count, n * n) if n else (first, first))
    )
    return noted_assignment(source, flow, distance, linear[0] if linear else None)


def noted_assignment(source: Source, flow: Any, distance: Any, linear: Any) -> QAP:
    """The problem with the names that the file's note gives its facilities and locations."""
    problem = QAP(flow, distance, linear=linear, labels=source.note.get("labels"))
    if "locations" in source.note:
        locations = as_labels(labels_from_json(source.note["locations"]), problem.n)
        problem._set(_locations=Names([Family("location", (locations,))]))
    return problem


def assignment_note(problem: QAP, **fields: Any) -> dict[str, Any]:
    if problem.locations != range(problem.n):
        fields["locations"] = labels_to_json(problem.locations)
    return note_of(problem, **fields)


def write_qaplib(problem: QAP) -> Iterator[str]:
    if problem.linear.any():
        raise DoesNotFit("linear costs")
    note = assignment_note(problem)
    yield f"{problem.n}\n"
    for matrix in problem.flow, problem.distance:
        yield "\n"
        yield from (" ".join(map(str, row.tolist())) + "\n" for row in matrix)
    # The format has no comments, but other programs stop reading at the last number.
    yield note_lines("#", note | {"kind": "QAP"} if note or problem.n <= 2 else {})
