"""What a bad file raises, and how doubtful input is warned of."""

import sys
import warnings
from types import FrameType


class FormatError(ValueError):
    r"""A file cannot be read as a problem, a tour or a result.

    Attributes
    ----------
    cause : str
        What is wrong.
    filename : str or None
        The file's name.
    line : int or None
        The line at fault, from 1, if the fault has one.

    Examples
    --------
    >>> import io
    >>> import optimkit as ok
    >>> try:
    ...     ok.read(io.StringIO("p cnf 2 1\n1 two 0\n"))
    ... except ok.FormatError as error:
    ...     print(error)
    <stream>, line 2: expected a literal, found 'two'
    """

    def __init__(self, cause: str, filename: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, filename, line)
        self.cause, self.filename, self.line = cause, filename, line

    def __str__(self) -> str:
        if self.filename is None:
            return self.cause
        line = "" if self.line is None else f", line {self.line}"
        return f"{self.filename}{line}: {self.cause}"


def quoted(text: str) -> str:
    """A piece of a file, short enough for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def users_level() -> int:
    """The ``stacklevel``, for the caller's warning, of the nearest code outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__", "").startswith("optimkit."):
        level, frame = level + 1, frame.f_back
    return level


def warn_user(message: str) -> None:
    """Issue a UserWarning that points at the user's own line."""
    warnings.warn(message, stacklevel=users_level())
