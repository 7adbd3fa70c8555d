"""Writing MPS: free, and also in the fixed columns where names and numbers are short enough."""

import math
from collections.abc import Iterator
from typing import Any

from optimkit._io.notes import note_lines
from optimkit._io.programs.annotation import program_note, row_names
from optimkit._io.programs.lexemes import INFINITE
from optimkit._io.programs.listing import Listing, Row
from optimkit._io.programs.naming import file_names
from optimkit._io.serializers import DoesNotFit
from optimkit._problems.programs.blocks import BINARY
from optimkit._problems.programs.exact import FLOAT_LIMIT


def write_mps(problem: Any) -> Iterator[str]:
    listing = Listing.of(problem)
    listing.check_quadratic_program(INFINITE)
    stated = listing.formulation
    if abs(stated.offset) >= INFINITE:
        raise DoesNotFit(f"a constant of {INFINITE:g} or more")
    rows, split = listing.split_ranges(lambda row: not _has_exact_range(row))
    variables, names = file_names(listing.labels, "x", "mps"), row_names(stated.names, split, "mps")
    yield note_lines("*", program_note(listing, variables, names, split))
    yield "NAME          program\n" + "OBJSENSE\n    MAX\n" * (stated.sense == "max")
    yield "ROWS\n N  obj\n"
    yield "".join([f" {_type(row)}  {name}\n" for name, row in zip(names, rows, strict=True)])
    variables = [f"{name:8}" for name in variables]
    named = [(f"{name:8}", row) for name, row in zip(names, rows, strict=True)]
    yield from _columns(listing, variables, named)
    yield "RHS\n" + f"    RHS       obj       {-stated.offset}\n" * bool(stated.offset)
    for name, row in named:
        if 0 < abs(side := row.lower if row.lower > -math.inf else row.upper) < math.inf:
            yield f"    RHS       {name}  {side}\n"
    if ranges := [
        f"    RNG       {name}  {r.upper - r.lower}\n" for name, r in named if r.is_range
    ]:
        yield "RANGES\n" + "".join(ranges)
    yield "BOUNDS\n"
    domains = stated.domains
    for name, kind, low, high in zip(
        variables,
        domains.kinds.tolist(),
        domains.lowest.tolist(),
        domains.highest.tolist(),
        strict=True,
    ):
        if kind == BINARY:
            yield f" BV BND       {name.rstrip()}\n"
        else:
            yield f" LO BND       {name}  {low}\n UP BND       {name}  {high}\n"
    if listing.products:
        yield from _products(listing, variables, named)
    yield "ENDATA\n"


def _has_exact_range(row: Row) -> bool:
    size = row.upper - row.lower
    return bool(0 < size < FLOAT_LIMIT and row.lower + size == row.upper)


def _type(row: Row) -> str:
    if row.lower == row.upper:
        return "E"
    return "G" if row.lower > -math.inf else "L" if row.upper < math.inf else "N"


def _columns(listing: Listing, variables: list[str], rows: list[tuple[str, Row]]) -> Iterator[str]:
    # Each column has a cost, so that none is left out.
    entries = [[f"obj       {cost}\n"] for cost in listing.formulation.costs.tolist()]
    for name, row in rows:
        for column, value in zip(row.columns, row.values, strict=True):
            entries[column].append(f"{name}  {value}\n")
    yield "COLUMNS\n    MARKER    'MARKER'                 'INTORG'\n"
    for name, lines in zip(variables, entries, strict=False):
        yield f"    {name}  ".join(["", *lines])
    yield "    MARKER    'MARKER'                 'INTEND'\n"


def _products(listing: Listing, variables: list[str], rows: list[tuple[str, Row]]) -> Iterator[str]:
    def pairs(row: Row) -> list[tuple[str, str, Any]]:
        return [
            (variables[pair[0]], variables[pair[1]], value)
            for column, value in zip(row.columns, row.values, strict=True)
            if column >= len(variables) and (pair := listing.products[column - len(variables)])
        ]

    if entries := pairs(listing.objective):
        yield "QUADOBJ\n"
        yield "".join([f"    {a}  {b}  {value * (1 + (a == b))}\n" for a, b, value in entries])
    for name, row in rows:
        if entries := pairs(row):
            yield f"QCMATRIX   {name.rstrip()}\n"
        # Beside an integer that no float holds, the halves of an odd number must be whole too.
        is_wide = bool(entries) and max(map(abs, row.values)) > FLOAT_LIMIT
        for a, b, value in entries:
            if a == b:
                yield f"    {a}  {a}  {value}\n"
                continue
            half = (
                value // 2 if isinstance(value, int) and (is_wide or not value % 2) else value / 2
            )
            yield f"    {a}  {b}  {half}\n    {b}  {a}  {value - half}\n"
