"""Reading problems and tours."""

import codecs
import warnings
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from optimkit._core.checks import check_choice, check_count
from optimkit._core.errors import FormatError
from optimkit._io import tsplib
from optimkit._io.detection import detect
from optimkit._io.formats import FORMATS, format_named
from optimkit._io.kinds import GRAPH_KINDS, KINDS, QUADRATIC_KINDS, listed, unsaid
from optimkit._io.notes import read_note
from optimkit._io.opening import File, load, name_of
from optimkit._io.quadratic import declared_vartype
from optimkit._io.source import Source
from optimkit._problems.tsp_metrics import metric_name

Kind = TypeVar("Kind")


@overload
def read(source: File, kind: type[Kind], **options: Any) -> Kind: ...
@overload
def read(source: File, kind: str | None = None, **options: Any) -> Any: ...
def read(  # type: ignore[misc]
    source: File,
    kind: Any = None,
    *,
    format: str | None = None,
    base: int | None = None,
    metric: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    max_n: int | None = None,
    max_bytes: int | None = None,
) -> Any:
    r"""Read a problem from a file.

    Parameters
    ----------
    source : path or open file
        Plain, or compressed with gzip, bzip2 or xz. An open file is read from where it stands to
        its end, and left open.
    kind : type, optional
        The problem class, or `Graph`; its name will do. It is needed where the file does not say,
        as a graph does not. A CNF file is `SAT` by default.
    format : str, optional
        One of the :doc:`formats </formats>`. By default, what the content and the name show.
    base : {0, 1}, optional
        The number that the file gives its first vertex, variable or city. By default it is
        detected. Solutions are indexed from 0 either way.
    metric : str, optional
        The distance between coordinates, as in `TSP.from_points`, in place of the file's own.
    decimal : {".", ","}, optional
        A table's decimal mark. It is needed only if all its numbers can be read both ways.
    encoding : str, optional
        The text's encoding, if it is not a Unicode one and has labels that are not ASCII.
    max_n : int, optional
        The most variables, vertices or cities to accept. By default 10,000,000, or the length of
        the text if that is more.
    max_bytes : int, optional
        The longest text to accept, once decompressed. By default 2 GiB, and past 128 MiB no more
        than 250 times its compressed size.

    Returns
    -------
    Problem
        An instance of `kind`. A file that holds only a tour gives what `read_tour` does.

    Raises
    ------
    FormatError
        If the file is malformed, cut short or over a limit, or can be read in several ways.

    Warns
    -----
    UserWarning
        If a header miscounts a file that is otherwise whole.

    Examples
    --------
    >>> import io
    >>> import optimkit as ok
    >>> ok.read(io.StringIO("p cnf 3 2\n1 -2 0\n2 3 0\n"))
    SAT(n=3, clauses=2)
    >>> ok.read(io.StringIO("3 2\n1 2 5\n2 3 -1\n"), ok.MaxCut)
    MaxCut(n=3, edges=2)
    """
    kind = _checked_kind(kind)
    format = None if format is None else format_named(format)
    check_choice("decimal", decimal, (None, ".", ","))
    opened = _open(source, base, encoding, max_bytes)
    opened.decimal = decimal
    opened.metric = None if metric is None else metric_name(metric)
    opened.max_n = None if max_n is None else check_count("max_n", max_n)
    opened.note = read_note(opened)
    # DIMACS names a family, whose members announce themselves.
    if format is None or (format == "dimacs" and kind not in GRAPH_KINDS):
        format = detect(opened, kind)
    kind = _choose_kind(opened, format, kind)
    try:
        problem = FORMATS[format].read(opened, kind)
    except FormatError:
        raise
    except (ValueError, OverflowError) as error:
        # The problem's own checks.
        raise opened.error(str(error)) from error
    if format != "tour":  # A size that was only claimed has been checked before it was built.
        opened.check_size(problem.n)
    _issue_warnings(opened)
    return problem


def read_tour(source: File, *, base: int | None = None) -> NDArray[np.int64]:
    r"""Read a tour: a TSPLIB tour file, or a bare list of cities.

    Parameters
    ----------
    source : path or open file
        As for `read`.
    base : {0, 1}, optional
        The number that the file gives the first city. By default it is detected.

    Returns
    -------
    ndarray of int64
        The cities in the order visited, numbered from 0: what `TSP.evaluate` and ``initial`` take.

    Raises
    ------
    FormatError
        If the file is malformed or cut short, or does not visit each city once.

    Examples
    --------
    >>> import io
    >>> import optimkit as ok
    >>> ok.read_tour(io.StringIO("TYPE : TOUR\nTOUR_SECTION\n1 3 2\n-1\n"))
    array([0, 2, 1])
    """
    opened = _open(source, base, None, None)
    tour = tsplib.read_tour(opened)
    _issue_warnings(opened)
    return tour


def _open(file: File, base: int | None, encoding: str | None, max_bytes: int | None) -> Source:
    check_choice("base", base, (None, 0, 1))
    if encoding is not None:
        codecs.lookup(encoding)
    if max_bytes is not None:
        max_bytes = check_count("max_bytes", max_bytes)
    text = load(file, encoding, max_bytes)
    source = Source(name_of(file), text, None if base is None else int(base))
    if not text or text.isspace():
        raise source.error("the file is empty")
    return source


def _issue_warnings(source: Source) -> None:
    for message in source.warnings:
        warnings.warn(message, stacklevel=3)


def _checked_kind(kind: Any) -> type | None:
    if isinstance(kind, str):
        kind = {name.lower(): known for name, known in KINDS.items()}.get(kind.lower(), kind)
    if kind is not None and kind not in KINDS.values():
        raise TypeError(f"kind must be {listed(tuple(KINDS.values()))}, not {kind!r}")
    return kind


def _choose_kind(source: Source, name: str, kind: type | None) -> type | None:
    """The class to read the file as: the caller's, the file's own, or its format's default."""
    format = FORMATS[name]
    if name == "tour":
        if kind is not None:
            raise source.error("the file holds a tour, not a problem: use ok.read_tour")
        return None
    stated = KINDS.get(source.note.get("kind", "")) or declared_vartype(source)
    if stated in QUADRATIC_KINDS and kind not in (None, stated):
        raise source.error(f"the file says that it is {listed((stated,))}, not {listed((kind,))}")
    kind = kind or stated or format.default
    if kind is None and name != "json":
        raise source.error(unsaid(format.kinds))
    if kind is not None and kind not in format.kinds:
        raise source.error(
            f"the format {name!r} can be read as {listed(format.kinds)}, not {listed((kind,))}"
        )
    return kind
