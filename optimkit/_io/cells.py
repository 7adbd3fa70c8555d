"""A table as spreadsheets and people save it: its delimiter, its cells, numbers and names."""

import io
import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from optimkit._core.errors import quoted
from optimkit._io.source import Source
from optimkit._io.tokens import Tokens
from optimkit._problems.columns import role_of

_DELIMITERS = "\t;|, "
_NUMBER = re.compile(r"[-+\u2212]?(?:[.,]?\d[\d.,'\u2019\s]*(?:e[-+]?\d+)?|inf|infinity)", re.I)
#: Spaces and apostrophes between groups of three digits.
_GROUP_GAP = re.compile(r"(?<=\d)['\u2019 \u00a0\u202f\u2009](?=\d{3}(?!\d))")
_BLANKS = re.compile(r"[\s\u200b\ufeff]")


@dataclass(frozen=True)
class Cells:
    """The rows of a table that are not empty, all of one length, with their cells stripped."""

    source: Source
    delimiter: str
    rows: list[list[str]]
    #: The line on which each row ends.
    lines: list[int]

    @classmethod
    def read(cls, source: Source) -> "Cells":
        import csv

        text = source.decoded()
        stated = re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE)
        delimiter = stated[1] if stated else _find_delimiter(text)
        reader = _reader(text, delimiter)
        rows, lines = [], []
        try:
            for row in islice(reader, bool(stated), None):
                cells = [cell.strip().strip("\u200b\ufeff") for cell in row]
                if any(cells) and not _is_comment(cells):
                    rows.append(cells)
                    lines.append(reader.line_num)  # type: ignore[attr-defined]
        except csv.Error as error:
            raise source.error(f"bad quoting: {error}", (lines or [0])[-1] + 1) from None
        if not rows:
            raise source.error("the table is empty")
        width = max(map(len, rows))
        if width * len(rows) > 4 * len(text) + 10_000:
            line = lines[[len(row) for row in rows].index(width)]
            raise source.error(f"this row has {width} cells, far more than the others", line)
        return cls(source, delimiter, [row + [""] * (width - len(row)) for row in rows], lines)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, rows: slice) -> "Cells":
        return replace(self, rows=self.rows[rows], lines=self.lines[rows])

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def without_empty_columns(self) -> "Cells":
        kept = [i for i, column in enumerate(zip(*self.rows, strict=True)) if any(column)]
        return replace(self, rows=[[row[i] for i in kept] for row in self.rows])

    def tokens(self, columns: Sequence[int]) -> Tokens:
        """A token for each cell of `columns`, row by row, with numbers in the tokenizer's form."""
        # No cell holds a NUL.
        text = "\0".join(row[i] or "(empty)" for row in self.rows for i in columns)
        text = _BLANKS.sub("_", _GROUP_GAP.sub("", text))
        cells = self._with_points(text, len(columns)).replace("\0", " ")
        scanned = Tokens.scan(self.source.name, cells.encode())
        starts = np.arange(len(self) + 1) * len(columns)
        return replace(scanned, starts=starts, lines=np.array(self.lines), gaps=starts * 0)

    def _with_points(self, text: str, width: int) -> str:
        """The cells of `text` with a point for the decimal mark, and no mark between thousands."""
        if "," not in text and self.delimiter != ";" and self.source.decimal != ",":
            return text
        cells = text.split("\0")
        decimal = self.source.decimal or self._find_decimal(cells, width)
        group = "," if decimal == "." else "."
        grouped = re.compile(rf"[-+\u2212]?[1-9]\d{{0,2}}(?:\{group}\d{{3}})+(?:\{decimal}\d*)?")
        for at, cell in enumerate(cells):
            if group in cell and is_number(cell):
                if not grouped.fullmatch(cell):
                    cause = f"{quoted(cell)} is no number if the decimal mark is {decimal!r}"
                    raise self.source.error(cause, self.lines[at // width])
                cells[at] = cell.replace(group, "")
        return "\0".join(cells).replace(",", ".")

    def _find_decimal(self, cells: list[str], width: int) -> str:
        """The mark that some number can only have as its decimal mark."""
        doubtful, plain = None, []
        for at, cell in enumerate(cells):
            marks = [character for character in cell if character in ".,"]
            if not is_number(cell):
                continue
            if not marks:
                plain.append(cell.lstrip("+-\u2212"))
            elif marks.count(marks[-1]) > 1:
                return "," if marks[-1] == "." else "."
            elif not re.fullmatch(r"[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}", cell):
                return marks[-1]
            elif doubtful is None:
                doubtful = at
        if doubtful is None:
            return "."
        # Where thousands are marked, a long number would not stand unmarked.
        if any(len(cell) > 3 and cell.isdigit() for cell in plain):
            return cells[doubtful][-4]
        raise self.source.error(
            f"{quoted(cells[doubtful])} may have a decimal mark or a thousands separator: "
            "pass decimal='.' or decimal=','",
            self.lines[doubtful // width],
        )


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number in some country's spelling."""
    return _NUMBER.fullmatch(cell) is not None


def cell_names(labels: Sequence[Hashable]) -> list[str]:
    """A distinct text for each label, which no spreadsheet takes for a formula."""
    names = [_cell_name(label) for label in labels]
    if len(set(names)) == len(names):
        return names
    return [f"'{name} ({index})" for index, name in enumerate(names)]


def _cell_name(label: Hashable) -> str:
    if type(label) is int and 0 <= label < 10**18:
        return str(label)
    text = label if isinstance(label, str) else _stable_repr(label)
    is_plain = text[:1].isalpha() and text.isprintable() and not (is_number(text) or role_of(text))
    if is_plain and not re.search(r"[;|]| $", text):
        return text
    # The apostrophe is how spreadsheets mark text. Some split cells at semicolons.
    return (
        "'" + "".join(c if c.isprintable() and c not in ";|" else "_" for c in text[:999]).strip()
    )


def _stable_repr(label: Hashable) -> str:
    """As ``repr``, but with sets in order: their own differs from one process to the next."""
    if isinstance(label, frozenset):
        return f"{{{', '.join(sorted(map(_stable_repr, label)))}}}"
    if isinstance(label, tuple):
        return f"({', '.join(map(_stable_repr, label))})"
    return repr(label)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("#", "```")) and not any(cells[1:])


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    import csv

    if delimiter == " ":
        text = re.sub(r"(?m)^ +", "", text.replace("\t", " ").replace("\u00a0", " "))
        # Comments go here, as they would split into cells. One that names columns is a header.
        text = re.sub(r"(?mi)^#(?: *(?=x +y\b|lat\w* +lo?n|lo?n\w* +lat)|.*)", "", text)
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)


def _find_delimiter(text: str) -> str:
    """The first of the delimiters that splits most of some lines from both ends of the text."""
    lines = [line for line in text.split("\n") if line.strip() and not line.startswith("#")]
    sample = [re.sub(r'"[^"]*"', "q", line.strip()) for line in chain(lines[:5], lines[-20:])]
    uses = Counter(mark for line in sample for mark in _DELIMITERS if mark in line)
    # Spaces win over decimal commas, and over tabs where the two are mixed between numbers.
    if all(re.fullmatch(r"[-+]?\d+(,\d+)?( +[-+]?\d+(,\d+)?)+", line) for line in sample[-3:]):
        return " "
    if all(
        "\t" in line and " " in line and all(map(is_number, line.split())) for line in sample[-3:]
    ):
        return " "
    return next(
        (mark for mark in _DELIMITERS if 2 * uses[mark] > len(sample)),
        " " if uses[" "] > uses[","] else ",",
    )
