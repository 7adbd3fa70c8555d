"""Numbers as different countries write them: decimal commas, and marks between thousands."""

import re
from collections.abc import Callable

from optimkit._core.errors import FormatError, quoted

_NUMBER = re.compile(r"[-+\u2212]?(?:[.,]?\d[\d.,'\u2019\s]*(?:e[-+]?\d+)?|inf|infinity)", re.I)
#: Spaces and apostrophes between groups of three digits.
_GROUP_GAP = re.compile(r"['\u2019 \u00a0\u202f\u2009](?<=\d.)(?=\d{3}(?!\d))")
_BLANKS = re.compile(r"[\s\u200b\ufeff]")

#: Makes the error with a cause, for the cell at a position.
Blame = Callable[[str, int], FormatError]


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number in some country's spelling."""
    return _NUMBER.fullmatch(cell) is not None


def in_plain_spelling(text: str, decimal: str | None, points_may_group: bool, blame: Blame) -> str:
    """Cells that each end in a NUL, as one word each, with numbers as the tokenizer takes them.

    `decimal` is the decimal mark, if the user stated it.
    """
    if not text.isascii() or any(mark in text for mark in "' \t\n\r\f\v"):
        text = _BLANKS.sub("_", _GROUP_GAP.sub("", text))
    if "," not in text and not (points_may_group and "." in text):
        return text
    decimal = decimal or _find_decimal(text, blame)
    group = "," if decimal == "." else "."
    if group in text:
        cells = text.split("\0")
        grouped = re.compile(rf"[-+\u2212]?[1-9]\d{{0,2}}(?:\{group}\d{{3}})+(?:\{decimal}\d*)?")
        for at, cell in enumerate(cells):
            if group in cell and is_number(cell):
                if not grouped.fullmatch(cell):
                    cause = f"{quoted(cell)} is no number if the decimal mark is {decimal!r}"
                    raise blame(cause, at)
                cells[at] = cell.replace(group, "")
        text = "\0".join(cells)
    return text.replace(",", ".")


def _find_decimal(text: str, blame: Blame) -> str:
    """The mark that some number can only have as its decimal mark."""
    doubtful, has_long_number = None, False
    for at, match in enumerate(re.finditer("([^\0]*)\0", text)):
        if not is_number(cell := match[1]):
            continue
        if not (marks := [character for character in cell if character in ".,"]):
            digits = cell.lstrip("+-\u2212")
            has_long_number |= len(digits) > 3 and digits.isdigit()
        elif marks.count(marks[-1]) > 1:
            return "," if marks[-1] == "." else "."
        elif not re.fullmatch(r"[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}", cell):
            return marks[-1]
        elif doubtful is None:
            doubtful = cell, at
    if doubtful is None:
        return "."
    cell, at = doubtful
    # Where thousands are marked, a long number would not stand unmarked.
    if has_long_number:
        return cell[-4]
    cause = f"{quoted(cell)} may have a decimal mark or a thousands separator"
    raise blame(f"{cause}: pass decimal='.' or decimal=','", at)
