"""Writing CPLEX's LP format."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import Any

from optimkit._io.notes import note_lines
from optimkit._io.programs.annotation import program_note, row_names
from optimkit._io.programs.lexemes import INFINITE
from optimkit._io.programs.listing import Listing, Row
from optimkit._io.programs.naming import file_names
from optimkit._problems.programs.blocks import BINARY

#: Lines are cut near this length, since some programs read no more than 510 characters of one.
_WIDTH = 100


def write_lp(problem: Any) -> Iterator[str]:
    listing = Listing.of(problem)
    listing.check_quadratic_program(INFINITE)
    stated, n = listing.formulation, len(listing.labels)
    # Few programs read a constraint with two relations.
    rows, split = listing.split_ranges(lambda row: True)
    variables, names = file_names(listing.labels, "x", "lp"), row_names(stated.names, split, "lp")
    yield note_lines("\\", program_note(listing, variables, names, split))
    columns = variables + [
        f"{variables[i]} ^ 2" if i == j else f"{variables[i]} * {variables[j]}"
        for i, j in listing.products
    ]
    # Every variable is in the objective, so that they are read in their order.
    costs = stated.costs.tolist()
    goal = Row(list(range(len(costs))), costs[:n] + [2 * cost for cost in costs[n:]])
    used = [column for column in goal.columns if column < n or costs[column]]
    terms = _terms(Row(used, [goal.values[column] for column in used]), columns, n, "] / 2")
    yield "Minimize\n" if stated.sense == "min" else "Maximize\n"
    yield _lines(["obj:", *terms, *[_signed(stated.offset)] * bool(stated.offset)])
    yield "Subject To\n"
    nothing = [f"0 {variables[0]}" if n else "0"]
    for name, row in zip(names, rows, strict=True):
        yield _lines([f"{name}:", *(_terms(row, columns, n, "]") or nothing), _comparison(row)])
    domains = stated.domains
    is_bit = (domains.kinds == BINARY).tolist()
    bounds = zip(variables, domains.lowest.tolist(), domains.highest.tolist(), is_bit, strict=True)
    yield "Bounds\n"
    yield "".join(f" {low} <= {name} <= {high}\n" for name, low, high, bit in bounds if not bit)
    for section, wanted in ("Binaries", True), ("Generals", False):
        if listed := [name for name, bit in zip(variables, is_bit, strict=True) if bit == wanted]:
            yield f"{section}\n{_lines(listed)}"
    yield "End\n"


def _signed(value: Any) -> str:
    return f"- {-value}" if value < 0 else f"+ {abs(value)}"


def _terms(row: Row, columns: list[str], n: int, closing: str) -> list[str]:
    terms = [
        f"- {-value} {columns[column]}" if value < 0 else f"+ {abs(value)} {columns[column]}"
        for value, column in zip(row.values, row.columns, strict=True)
    ]
    if (linear := bisect_left(row.columns, n)) < len(terms):
        terms[linear] = "+ [ " + terms[linear].removeprefix("+ ")
        terms[-1] += f" {closing}"
    return terms


def _comparison(row: Row) -> str:
    if row.lower == row.upper:
        return f"= {row.lower}"
    if row.upper < math.inf:
        return f"<= {row.upper}"
    return f">= {row.lower if row.lower > -math.inf else -1e30}"


def _lines(pieces: list[str]) -> str:
    step = max(_WIDTH // (max(map(len, pieces)) + 1), 1)
    if len(pieces) <= step:
        return f" {' '.join(pieces)}\n"
    return "".join([f" {' '.join(pieces[at : at + step])}\n" for at in range(0, len(pieces), step)])
