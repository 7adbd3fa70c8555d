"""What optimkit's note says of a program, so that its file reads back as it was.

Other programs skip the note, and solve a problem with the same feasible set and the same optima.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any

import numpy as np

from optimkit._core.encoding import labels_to_json
from optimkit._io.programs.draft import OBJECTIVE, Draft
from optimkit._io.programs.listing import Listing
from optimkit._io.programs.naming import families_from_json, file_names, names_to_json
from optimkit._io.source import Source
from optimkit._problems.labels import as_labels
from optimkit._problems.programs.binary_program import BinaryProgram
from optimkit._problems.programs.blocks import BINARY, INTEGER
from optimkit._problems.programs.names import Names, VariableLabels

#: The fields of a note that say something even if they are empty.
_MAY_BE_EMPTY = ("labels", "variables", "constraints")


def label_fields(labels: Sequence[Hashable]) -> dict[str, Any]:
    """The labels of variables: as arrays if a model made them, and otherwise one by one."""
    if isinstance(labels, Names):
        return {"variables": names_to_json(labels)}
    return {"labels": labels_to_json(labels)}


def noted_labels(source: Source) -> Sequence[Hashable] | None:
    """The labels that `label_fields` put in the note, if it did."""
    if "variables" not in source.note:
        return as_labels(source.note["labels"]) if "labels" in source.note else None
    labels = VariableLabels(families_from_json(source.note["variables"]))
    source.check_size(labels.starts[-1])
    return labels


def program_note(
    listing: Listing, variables: list[str], rows: Names | list[str], split: list[int], **fields: Any
) -> dict[str, Any]:
    """`fields`, and what differs from a file whose `variables` and `rows` have these names."""
    stated, note = listing.formulation, {"split": split} | fields
    domains = stated.domains
    is_bit = (domains.lowest == 0) & (domains.highest == 1)
    note["integers"] = np.flatnonzero(is_bit & (domains.kinds == INTEGER)).tolist()
    if (listing.kind is BinaryProgram) != is_bit.all() or not listing.rows:
        note["kind"] = listing.kind.__name__
    if listing.labels != tuple(variables) or isinstance(listing.labels, Names):
        note |= label_fields(listing.labels)
    families = stated.names.families
    if families != (rows.families if isinstance(rows, Names) else tuple(zip(rows, repeat(())))):
        note["constraints"] = names_to_json(stated.names)
    return {name: value for name, value in note.items() if value or name in _MAY_BE_EMPTY}


def row_names(names: Sequence[Hashable], split: list[int], format: str) -> list[str]:
    """The names of a file's rows, of which the last hold the upper limits of those `split`."""
    own = file_names(names, "c", format)
    return file_names([*own, *(f"{own[row]}.upper" for row in split)], "", format) if split else own


def restored(source: Source, draft: Draft, format: str) -> Draft:
    """`draft` with its noted names and ranges; or, with a warning, as it is if it was edited."""
    note = source.note
    if not note:
        return draft
    labels, names = noted_labels(source), None
    if "constraints" in note:
        names = Names(families_from_json(note["constraints"]))
    m = len(draft.lower) - len(split := note.get("split", []))
    integers, negated = note.get("integers", []), note.get("negated", "")
    fits = (
        (labels is None or len(labels) == len(draft.labels))
        and (names.starts[-1] == m if names is not None else not split)
        and _are_rising(split, m)
        and _are_rising(integers, len(draft.labels))
        and len(negated) in (0, len(draft.lower))
    )
    if fits and format != "opb":
        fits = (labels is None or file_names(labels, "x", format) == list(draft.labels)) and (
            names is None or row_names(names, split, format) == list(draft.names)
        )
    found = _with_ranges(_with_signs(draft, negated), split) if fits else None
    if found is None:
        cause = "the file no longer matches optimkit's note, so it keeps its own names"
        source.warn(cause, note["line"])
        return draft
    kinds = draft.domains.kinds.copy()
    kinds[integers] = np.where(kinds[integers] == BINARY, INTEGER, kinds[integers])
    return replace(
        found,
        labels=draft.labels if labels is None else labels,
        names=draft.names if names is None else names,
        domains=replace(draft.domains, kinds=kinds),
    )


def _are_rising(indices: list[Any], stop: int) -> bool:
    ends = [-1, *indices, stop]
    return all(type(k) is int for k in indices) and ends == sorted(set(ends))


def _with_signs(draft: Draft, negated: str) -> Draft:
    """Negate the rows that have a 1 in `negated`, which changes no meaning."""
    if not negated:
        return draft
    flags = np.array([flag == "1" for flag in negated])
    rows = draft.terms.rows
    return replace(
        draft,
        terms=draft.terms.negated(flags[rows] & (rows != OBJECTIVE)),
        lower=np.where(flags, -draft.upper, draft.lower),
        upper=np.where(flags, -draft.lower, draft.upper),
    )


def _with_ranges(draft: Draft, split: list[int]) -> Draft | None:
    """Give the rows `split` the upper limits of the last rows; None if they differ in more."""
    if not split:
        return draft
    terms, weights, m = draft.terms, draft.weights, len(draft.lower) - len(split)
    first, second = terms.pick(np.isin(terms.rows, split)), terms.pick(terms.rows >= m)
    second = second._replace(rows=np.array(split)[second.rows - m])
    if not (
        all(map(np.array_equal, first, second))
        and (draft.upper[split] == math.inf).all()
        and (draft.lower[m:] == -math.inf).all()
        and (weights is None or np.array_equal(weights[split], weights[m:]))
    ):
        return None
    upper = draft.upper[:m].copy()
    upper[split] = draft.upper[m:]
    weights = None if weights is None else weights[:m]
    terms = terms.pick(terms.rows < m)
    return replace(draft, terms=terms, lower=draft.lower[:m], upper=upper, weights=weights)
