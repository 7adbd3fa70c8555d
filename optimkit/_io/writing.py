"""Writing problems and tours."""

import io
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from importlib import import_module
from itertools import chain
from typing import Any

import numpy as np

from optimkit._core.errors import warn_user
from optimkit._core.files import atomic_write
from optimkit._core.result import Result
from optimkit._io import serializers
from optimkit._io.foreign import check_ending
from optimkit._io.formats import FORMATS, format_named, format_of_suffix
from optimkit._io.kinds import CLAUSE_KINDS, KINDS, listed
from optimkit._io.opening import COMPRESSIONS, File, name_of, suffixes
from optimkit._problems.modelling.model import Model
from optimkit._problems.numbers import as_integers
from optimkit._problems.programs.program import Program
from optimkit._problems.programs.qap import QAP

#: The format of each class, where neither the caller nor the suffix names one.
_USUAL = {
    "SAT": "cnf",
    "MaxSAT": "wcnf",
    "Ising": "coo",
    "QUBO": "qbsolv",
    "MaxCut": "gset",
    "TSP": "tsplib",
    **dict.fromkeys(["VertexCover", "IndependentSet", "MaxClique", "Graph"], "dimacs"),
}


def write(problem: Any, path: File, *, format: str | None = None) -> None:
    r"""Write a problem to a file, from which `read` gives an equal one.

    What a standard format has no place for, such as labels or an offset, goes in its comments.
    A `Model` is written as its `Model.problem`.

    Parameters
    ----------
    problem : Problem, Model or Graph
        Its labels may be strings, real numbers, bytes, dates, datetimes, UUIDs, and tuples and
        frozensets of these.
    path : path or open file
        A file that exists is replaced only once the new one is complete. A last suffix of ``.gz``,
        ``.bz2`` or ``.xz`` compresses it.
    format : str, optional
        One of the :doc:`formats </formats>`. By default the one that the suffix names, or else
        the usual one for the problem's class.

    Raises
    ------
    ValueError
        If the format cannot hold the problem. ``"json"`` holds every problem.

    Warns
    -----
    UserWarning
        If other programs could not load the file: its suffix is that of a format which is not
        written, or it is a TSPLIB file whose distances are not integers.

    Examples
    --------
    >>> import io
    >>> import optimkit as ok
    >>> file = io.StringIO()
    >>> ok.write(ok.MaxSAT([[1, 2], [-1]], [3, 5], hard=[[-2]]), file)
    >>> print(file.getvalue(), end="")
    p wcnf 2 3 9
    9 -2 0
    3 1 2 0
    5 -1 0
    """
    if isinstance(problem, Model):
        problem = problem.problem()
    kind = type(problem)
    if kind not in KINDS.values():
        raise TypeError(f"problem must be {listed(tuple(KINDS.values()))}, not {kind.__name__}")
    suffix = suffixes(name_of(path))[0]
    name = format_of_suffix(suffix) if format is None else format_named(format)
    if name is None and kind is QAP and suffix in (".dat", ".qap"):
        name = "qaplib"
    if name is None or (name == "dimacs" and kind in CLAUSE_KINDS):
        name = _USUAL.get(kind.__name__, "json")
    takes_any_ending = not issubclass(kind, Program | QAP) and name in ("opb", "wbo", "lp", "mps")
    if format is None and takes_any_ending and not _fits(problem, name):
        name = _USUAL.get(kind.__name__, "json")
        warn_user(
            f"the ending {suffix} names a format that cannot hold this {kind.__name__}, so the "
            f"file is written as {name!r}, which other programs will not expect"
        )
    elif format is None and (doubt := check_ending(suffix, name)):
        warn_user(doubt)
    try:
        pieces = _text(problem, name)
    except serializers.DoesNotFit as error:
        others = ", ".join(repr(other) for other in FORMATS if _fits(problem, other))
        raise ValueError(f"the format {name!r} cannot hold {error}; use {others}") from None
    _save(pieces, path)


def write_tour(tour: Any, path: File) -> None:
    r"""Write a tour in TSPLIB's format, which numbers the cities from 1.

    Parameters
    ----------
    tour : array_like of int, or Result
        Each city once, numbered from 0.
    path : path or open file
        As for `write`.

    Examples
    --------
    >>> import io
    >>> import optimkit as ok
    >>> file = io.StringIO()
    >>> ok.write_tour([0, 2, 1], file)
    >>> ok.read_tour(io.StringIO(file.getvalue()))
    array([0, 2, 1])
    """
    if isinstance(tour, Result):
        if tour.solution is None:
            raise ValueError(f"the result has no tour: its status is {tour.status}")
        tour = tour.solution
    order = as_integers("tour", tour).astype(np.int64)
    if order.ndim != 1 or not np.array_equal(np.sort(order), np.arange(len(order))):
        raise ValueError(f"tour must list each city from 0 to {order.size - 1} once")
    _save(serializers.write_tour(order), path)


def _text(problem: Any, name: str) -> Iterator[str]:
    """The pieces of the file. Whether the problem fits is settled before this returns."""
    format = FORMATS[name]
    if format.write is None or type(problem) not in format.kinds:
        raise serializers.DoesNotFit(
            f"{listed((type(problem),))}{'' if format.write else ' when written'}"
        )
    pieces = format.write(problem)
    return chain([next(pieces)], pieces)


def _fits(problem: Any, name: str) -> bool:
    try:
        return name == "json" or bool(_text(problem, name))
    except serializers.DoesNotFit:
        return False


def _save(pieces: Iterable[str], path: File) -> None:
    with ExitStack() as stack:
        file: Any = path
        if isinstance(path, str | bytes | os.PathLike):
            file = stack.enter_context(atomic_write(path))
            if compression := suffixes(name_of(path))[1]:
                file = stack.enter_context(io.BufferedWriter(_compressor(file, compression)))
        elif not hasattr(path, "write"):
            raise TypeError(f"path must be a path or an open file, not {type(path).__name__}")
        takes_text = isinstance(file, io.TextIOBase) or hasattr(file, "encoding")
        for piece in pieces:
            file.write(piece if takes_text else piece.encode())


def _compressor(file: Any, suffix: str) -> Any:
    module = import_module(COMPRESSIONS[suffix][1])
    if suffix == ".gz":
        # With no name and no time in the header, one problem always gives the same bytes.
        return module.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0)
    options = {"format": module.FORMAT_ALONE} if suffix == ".lzma" else {}
    return module.open(file, "wb", **options)
