"""Writing OPB and WBO, in the strict form that every solver of the competitions reads."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from optimkit._io.notes import note_lines
from optimkit._io.programs.annotation import program_note
from optimkit._io.programs.listing import Listing, Row
from optimkit._io.programs.opb import numbered_rows
from optimkit._io.serializers import DoesNotFit
from optimkit._problems.programs.blocks import BINARY


def write_opb(problem: Any) -> Iterator[str]:
    listing = _checked(problem)
    listing.refuse_rows(lambda row: row.weight, "soft constraints")
    return _text(listing, is_weighted=False)


def write_wbo(problem: Any) -> Iterator[str]:
    listing = _checked(problem)
    listing.refuse_rows(
        lambda row: row.weight and _worst_violation(row) > 1,
        "soft constraints that can be off by more than 1, and so cost more than one weight",
    )
    return _text(listing, is_weighted=True)


def _checked(problem: Any) -> Listing:
    """The listing, in integers. The limits of hard rows are rounded inwards."""
    listing = Listing.of(problem)
    stated = listing.formulation
    listing.refuse_variables(stated.domains.kinds != BINARY, "variables that are not binary")
    if len(stated.float_rows):
        name = stated.names[stated.float_rows.indices[0]]
        raise DoesNotFit(f"constraints whose numbers are not integers, such as {name!r}")
    columns, costs, *_ = listing.objective
    if any(cost % 1 or abs(cost) >= 2**63 for cost in (*costs, *(r.weight for r in listing.rows))):
        raise DoesNotFit("costs that are not integers under 2**63")
    listing.objective = Row(columns, list(map(int, costs)))
    rows = stated.exact_rows
    was_rounded = (stated.unrounded != [rows.lower, rows.upper]) & np.isfinite(stated.unrounded)
    for at in np.flatnonzero(was_rounded.any(axis=0) | (rows.weights != 0)).tolist():
        row = listing.rows[at]
        lower = int(rows.lower[at]) if row.lower > -math.inf else row.lower
        upper = int(rows.upper[at]) if row.upper < math.inf else row.upper
        listing.rows[at] = Row(row.columns, row.values, lower, upper, int(row.weight))
    return listing


def _least(row: Row) -> int:
    return sum(value for value in row.values if value < 0)


def _worst_violation(row: Row) -> Any:
    return max(row.lower - _least(row), -_least(row.negated()) - row.upper)


def _text(listing: Listing, *, is_weighted: bool) -> Iterator[str]:
    stated = listing.formulation
    rows, split = listing.split_ranges(lambda row: True)
    is_negated = [row.lower == -math.inf and row.upper < math.inf for row in rows]
    rows = [row.negated() if flag else row for row, flag in zip(rows, is_negated, strict=True)]
    goal = listing.objective if stated.sense == "min" else listing.objective.negated()
    # WBO has no objective: a term costs its coefficient where its own constraint is broken.
    costs = [
        Row([column], [-1 if cost > 0 else 1], int(cost < 0), math.inf, abs(cost))
        for column, cost in zip(goal.columns, goal.values, strict=True)
        if is_weighted
    ]
    names = [f"x{k}" for k in range(1, stated.n + 1)]
    note = program_note(
        listing,
        names,
        numbered_rows(len(rows)),
        split,
        negated="".join("01"[flag] for flag in is_negated) * any(is_negated),
        sense="max" * (stated.sense == "max"),
        offset=stated.offset,
        terms=len(costs),
    )
    rows = costs + rows
    yield _header(listing, goal, rows, is_weighted)
    constant = stated.offset + stated.sign * _least(goal) * is_weighted
    if constant or stated.sense == "max":
        sign = "plus" if stated.sense == "min" else "minus"
        yield f"* The objective as it was stated is {constant} {sign} this file's.\n"
    yield note_lines("*", note)
    names += [" ".join([names[v] for v in product]) for product in listing.products]
    if is_weighted:
        yield "soft: ;\n"
    elif goal.columns:
        yield f"min: {_terms(goal, names)};\n"
    for row in rows:
        weight = f"[{row.weight}] " if row.weight else ""
        limit = _least(row) if row.lower == -math.inf else row.lower
        relation = "=" if row.lower == row.upper else ">="
        yield f"{weight}{_terms(row, names)}{relation} {int(limit)} ;\n"


def _header(listing: Listing, goal: Row, rows: list[Row], is_weighted: bool) -> str:
    sizes = (sum(map(abs, r.values)) + (abs(r.lower) if r.lower > -math.inf else 0) for r in rows)
    largest = max(sum(map(abs, goal.values)), max(sizes, default=0))
    weights = [int(row.weight) for row in rows if row.weight]
    text = f"* #variable= {listing.formulation.n} #constraint= {len(rows)}"
    text += f" #equal= {sum(row.lower == row.upper for row in rows)}"
    text += f" intsize= {int(max(largest, sum(weights), 1)).bit_length()}"
    if products := listing.products:
        text += f" #product= {len(products)} sizeproduct= {sum(map(len, products))}"
    if is_weighted:
        text += f" #soft= {len(weights)} mincost= {min(weights, default=0)}"
        text += f" maxcost= {max(weights, default=0)} sumcost= {sum(weights)}"
    return text + "\n"


def _terms(row: Row, names: list[str]) -> str:
    pairs = zip(row.values, row.columns, strict=True)
    text = "".join([f"{'+' * (value >= 0)}{value} {names[column]} " for value, column in pairs])
    return text or "+0 x1 " * bool(names)
