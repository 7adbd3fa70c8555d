"""Rows of tokens, and their conversion to arrays with errors that name the line."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._core.errors import FormatError, quoted
from optimkit._io._scan import HUGE, INTEGER, REAL, scan

#: Some tokens: their positions, a mask or a slice.
Where: TypeAlias = NDArray[Any] | slice

#: What word processors and web pages put for a space or a minus, and the mark of a joined file.
_LOOKALIKES = {"\u00a0": " ", "\u202f": " ", "\u200b": "", "\ufeff": "", "\u2212": "-"}
_WORD = re.compile(rb"\S+")


def without_lookalikes(text: bytes) -> bytes:
    if not text.isascii():
        for lookalike, plain in _LOOKALIKES.items():
            text = text.replace(lookalike.encode(), plain.encode())
    return text


@dataclass(frozen=True)
class Tokens:
    """The lines of a text that hold tokens, as rows. See `_scan.scan` for the arrays."""

    name: str
    text: bytes
    types: NDArray[np.uint8]
    values: NDArray[np.int64]
    starts: NDArray[np.int64]
    lines: NDArray[np.int64]
    gaps: NDArray[np.int64]

    @classmethod
    def scan(cls, name: str, text: bytes, comments: bytes = b"") -> "Tokens":
        text = without_lookalikes(text)
        return cls(name, text, *scan(text, comments))

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: slice) -> "Tokens":
        first, stop, _ = rows.indices(len(self))
        stop = max(first, stop)
        span = slice(self.starts[first], self.starts[stop])
        return replace(
            self,
            types=self.types[span],
            values=self.values[span],
            starts=self.starts[first : stop + 1] - span.start,
            lines=self.lines[first:stop],
            gaps=self.gaps[first : stop + 1],
        )

    @cached_property
    def widths(self) -> NDArray[np.int64]:
        """The number of tokens in each row."""
        return np.diff(self.starts)

    @property
    def firsts(self) -> NDArray[np.int64]:
        """The position of the first token of each row."""
        return self.starts[:-1]

    def opens_with(self, letter: str) -> NDArray[np.bool_]:
        """For each row, whether its first token is this one character."""
        return self.types[self.firsts] == ord(letter)

    def word(self, position: Any) -> str:
        """A token as text."""
        if self.types[position] == INTEGER:
            return str(self.values[position])
        if self.types[position] == REAL:
            return str(self.values.view(np.float64)[position])
        match = _WORD.match(self.text, int(self.values[position]))
        return match[0].decode(errors="replace") if match else ""

    def line_of(self, position: Any) -> int:
        return int(self.lines[np.searchsorted(self.starts, position, side="right") - 1])

    def error(self, cause: str, position: Any) -> FormatError:
        return FormatError(cause, self.name, self.line_of(position))

    def require(self, good: NDArray[np.bool_], where: Where, what: str) -> None:
        """Raise, about the first of the tokens at `where` that is not `good`."""
        if not good.all():
            position = np.arange(len(self.types))[where].flat[good.argmin()]
            raise self.error(f"expected {what}, found {quoted(self.word(position))}", position)

    def require_distinct(self, keys: NDArray[Any], where: NDArray[np.int64], what: str) -> None:
        """Raise if two of the tokens at `where` have the same one of `keys`."""
        order = np.argsort(keys, kind="stable")
        if (repeats := order[1:][np.diff(keys[order]) == 0]).size:
            position = where[repeats.min()]
            raise self.error(f"{what} {self.word(position)} is given twice", position)

    def integers(self, where: Where, what: str, *, least: int | None = None) -> NDArray[np.int64]:
        """The tokens at `where`, which must be whole numbers."""
        numbers = self.numbers(where, what)
        if numbers.dtype != np.int64:
            whole = (numbers == np.floor(numbers)) & (np.abs(numbers) < 2**53)
            self.require(whole, where, f"{what} (a whole number)")
            numbers = numbers.astype(np.int64)
        if least is not None:
            self.require(numbers >= least, where, f"{what} of at least {least}")
        return numbers

    def numbers(self, where: Where, what: str, *, infinite: bool = False) -> NDArray[Any]:
        """The tokens at `where`: int64 if all are written as integers, and otherwise float64."""
        types, values = self.types[where], self.values[where]
        if not types.any():
            return values
        self.require(types <= HUGE, where, what)
        self.require(types != HUGE, where, f"{what} below 2**63 in size")
        numbers = values.view(np.float64).copy()
        np.copyto(numbers, values, where=types == INTEGER)
        if not infinite:
            self.require(np.isfinite(numbers), where, f"{what} that is finite")
        return numbers

    def table(self, layout: str, *widths: int, rows: Where = slice(None)) -> NDArray[np.int64]:
        """The positions of the tokens of `rows`, which must share one of the allowed `widths`."""
        found, firsts = self.widths[rows], self.firsts[rows]
        width = found[0] if len(found) and found[0] in widths else widths[0]
        if (wrong := found != width).any():
            row = wrong.argmax()
            cause = f"expected {width} fields ({layout}), found {found[row]}"
            if firsts[row] == self.firsts[-1] and found[row] < width:
                cause = f"the file is cut short: {cause}"
            raise self.error(cause, firsts[row])
        return firsts[:, None] + np.arange(width)

    def header(self, layout: str, *widths: int, skip: int = 0) -> list[int]:
        """The counts in the first row, after `skip` words."""
        if not len(self):
            raise FormatError(f"the file is cut short: expected the header {layout}", self.name)
        where = self[:1].table(layout, *widths)[0, skip:]
        return self.integers(where, "a count", least=0).tolist()
