"""A file being read: its text, the caller's options, and the checks that all formats share."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from optimkit._core.errors import FormatError
from optimkit._io.tokens import Tokens

#: By default a problem may have this many variables, or one for each byte of text if that is more.
MAX_N = 10_000_000
#: And a TSP that is given by its edges, but is held as a full matrix, may have this many cities.
MAX_DENSE_N = 10_000
#: About how many bytes of text are scanned at a time, where a format allows that.
BLOCK = 2**21


@dataclass
class Source:
    """The text of a file, and how the caller wants it read."""

    name: str
    text: bytes
    #: The number of the first vertex or variable, if the caller stated it.
    base: int | None = None
    max_n: int | None = None
    max_bytes: int | None = None
    #: The distance between points, and a table's decimal mark, if the caller stated them.
    metric: str | None = None
    decimal: str | None = None
    #: What the caller stated of a table: the heading or position of the column with each role,
    #: whether there are headings, and whether it is a "matrix", "points" or a "list" of edges.
    columns: dict[str, Any] = field(default_factory=dict)
    header: bool | None = None
    layout: str | None = None
    #: What splits the cells, where that is known.
    delimiter: str | None = None
    #: Which sheet or problem of the file to read, if the caller stated it.
    part: int | str | None = None
    #: What optimkit's note in the file says; see `optimkit._io.notes`.
    note: dict[str, Any] = field(default_factory=dict)
    #: Issued once the whole file has been read.
    warnings: list[str] = field(default_factory=list)
    _tokens: dict[bytes, Tokens] = field(default_factory=dict)

    def tokens(self, comments: bytes) -> Tokens:
        """The text as tokens, without the comments that these characters open."""
        if comments not in self._tokens:
            self._tokens[comments] = Tokens.scan(self.name, self.text, comments)
        return self._tokens[comments]

    def blocks(
        self, comments: bytes, is_whole: Callable[[Tokens], bool]
    ) -> Iterator[tuple[Tokens, bool]]:
        """As `tokens`, but some lines at a time, and each time with whether they are the last.

        A block grows until it `is_whole`. Tokens take many times the memory of a short line.
        """
        start, lines, size = 0, 0, BLOCK
        self._tokens.clear()
        while True:
            stop = self._block_end(start, start + size, comments)
            is_last = not stop or stop + BLOCK > len(self.text)
            text = self.text[start : None if is_last else stop]
            tokens = Tokens.scan(self.name, text, comments)
            if not is_last and len(tokens) and not is_whole(tokens):
                size *= 2
                continue
            tokens.lines[:] += lines
            if is_last or len(tokens):
                yield tokens, is_last
            if is_last:
                return
            start, lines, size = stop, lines + text.count(b"\n"), BLOCK

    def _block_end(self, start: int, least: int, comments: bytes) -> int:
        """The end of the line at `least`, or of a clause in it if it is long; 0 if it has none."""
        text = self.text
        if text.find(b"\n", least, least + BLOCK) < 0:
            within = text.find(b" 0 ", least, least + BLOCK)
            line = max(text.rfind(b"\n", start, least), start)
            # A comment and a header run to the end of their line.
            marks = comments + comments.upper() + b"pP"
            if within >= 0 and all(text.find(mark, line, within) < 0 for mark in marks):
                return within + 2
        return text.find(b"\n", least) + 1

    def data_tokens(self, comments: bytes) -> Tokens:
        """As `tokens`, where no header is required: comments alone are then no empty problem."""
        if not len(tokens := self.tokens(comments)) and self.note.get("count") != 0:
            raise self.cut_short("it holds only comments")
        return tokens

    def lines(self) -> Iterator[bytes]:
        """The lines that are not blank, stripped."""
        return (line[0].rstrip() for line in re.finditer(rb"\S.*", self.text))

    def search_comments(self, pattern: bytes) -> tuple[bytes, int] | None:
        """The group of the first match in the opening ``#`` comments, and its line."""
        opening = re.match(rb"(?:\s*+#.*+)*+", self.text)
        comments = opening[0] if opening else b""
        for match in re.finditer(pattern, comments, re.IGNORECASE):
            if (
                b"optimkit:"
                not in comments[comments.rfind(b"\n", 0, match.start()) + 1 : match.end()]
            ):
                return match[1], comments.count(b"\n", 0, match.start()) + 1
        return None

    def decoded(self) -> str:
        """The text as a string, for formats in which words are data."""
        try:
            return self.text.decode()
        except UnicodeDecodeError as error:
            line = self.text.count(b"\n", 0, error.start) + 1
        self.warn("bytes that are not UTF-8 were read as Windows-1252; or pass encoding=", line)
        strays = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        return self.text.decode(errors="surrogateescape").translate(strays)

    def error(self, cause: str, line: int | None = None) -> FormatError:
        return FormatError(cause, self.name, line)

    def cut_short(self, cause: str) -> FormatError:
        """The error for a file that ends too soon, placed at its last line."""
        return self.error(f"the file is cut short: {cause}", self.text.rstrip().count(b"\n") + 1)

    def warn(self, cause: str, line: int | None = None) -> None:
        if (message := str(self.error(cause, line))) not in self.warnings:
            self.warnings.append(message)

    def check_size(self, n: int, line: int | None = None) -> int:
        """Return `n`, a number of variables that the file claims, unless it is over the limit."""
        limit = max(MAX_N, len(self.text)) if self.max_n is None else self.max_n
        if n > limit:
            raise self.error(
                f"a size of {n:,} is over the limit of {limit:,} variables, vertices or cities; "
                "to read the file anyway, pass a larger max_n",
                line,
            )
        return n

    def check_dense_size(self, n: int, line: int | None = None) -> int:
        """As `check_size`, for cities whose few edges will be held as a full matrix."""
        if self.max_n is None and n > MAX_DENSE_N:
            raise self.error(
                f"the distances between {n:,} cities take {8 * n * n / 1e9:,.1f} GB, and the limit "
                f"is {MAX_DENSE_N:,} cities; to read the file anyway, pass a larger max_n",
                line,
            )
        return self.check_size(n, line)

    def check_count(
        self, found: int, declared: int, what: str, line: int, *, whole: bool = False
    ) -> None:
        """Warn if the header on `line` miscounts, or raise if the file may be cut short.

        `whole` says that the file has a mark at its end.
        """
        counts = f"declares {declared:,} {what}, but there are {found:,}"
        if found < declared and not whole:
            raise self.cut_short(f"line {line} {counts}; if none is missing, correct that line")
        if found != declared:
            self.warn(f"the header {counts}; all were read", line)

    def check_exact_count(self, found: int, needed: int, line: int) -> None:
        """Raise unless a dense matrix has the entries that the size on `line` calls for."""
        cause = f"the size on line {line} calls for {needed:,} entries, but there are {found:,}"
        if found != needed:
            raise self.cut_short(cause) if found < needed else self.error(cause, line)

    def check_noted_count(self, found: int, what: str) -> None:
        """Hold a format that has no header to the count in optimkit's note, if there is one."""
        if "count" in self.note:
            self.check_count(found, self.note["count"], what, self.note["line"])

    def indices(
        self, tokens: Tokens, where: NDArray[Any], n: int | None, *, usual_base: int = 1
    ) -> tuple[int, NDArray[Any]]:
        """The size of the problem, and the vertex or variable numbers at `where`, from 0.

        `n` is the size that the header declares, if there is one. A 0 shows that the file counts
        from 0, and an `n` that it counts from 1; a file with neither follows its format's habit.
        """
        numbers = tokens.integers(where, "an index", least=self.base or 0)
        if not numbers.size:
            return n or 0, numbers
        line = tokens.line_of(where.flat[numbers.argmax()])
        n, base = self.numbering(int(numbers.min()), int(numbers.max()), line, n, usual_base)
        return n, numbers - base

    def numbering(
        self, lowest: int, highest: int, line: int, n: int | None, usual_base: int = 1
    ) -> tuple[int, int]:
        """The size and the base that `indices` finds, where the `highest` index is on `line`."""
        base = self.base
        if base is None:
            base = 0 if lowest == 0 else 1 if highest == n else usual_base
        needed = self.check_size(highest + 1 - base, line)
        if n is not None and needed > n:
            if self.base is None and lowest == 0:
                raise self.error(
                    f"the indices run from 0 to {highest}, but the header declares only {n}; "
                    "correct the file, or pass base=0 to read them all",
                    line,
                )
            self.warn(f"index {highest} is beyond the {n} that the header declares", line)
        return max(needed, n or 0), base
