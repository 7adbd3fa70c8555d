"""Reading problems and tours."""

import codecs
import io
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from optimkit._core.checks import check_choice, check_count
from optimkit._core.errors import FormatError, warn_user
from optimkit._io import tsplib
from optimkit._io.detection import binary_format, detect
from optimkit._io.foreign import binary_cause
from optimkit._io.formats import FORMATS, format_named
from optimkit._io.kinds import GRAPH_KINDS, KINDS, QUADRATIC_KINDS, listed, unsaid
from optimkit._io.notes import noted_kind, read_note
from optimkit._io.opening import File, as_text, load, name_of, suffixes
from optimkit._io.quadratic import declared_offset, declared_vartype
from optimkit._io.source import Source
from optimkit._io.xor_clauses import has_xor_clauses
from optimkit._problems.columns import EDGE_ROLES, checked_roles
from optimkit._problems.modelling.model import Model
from optimkit._problems.programs.model_program import ModelProgram
from optimkit._problems.quadratic import QUBO
from optimkit._problems.tsp import TSP
from optimkit._problems.tsp_metrics import GEOGRAPHIC, metric_name

Kind = TypeVar("Kind")


@overload
def read(source: File, kind: type[Model], **options: Any) -> ModelProgram: ...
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
    columns: Mapping[str, str | int | None] | Sequence[str | int] | None = None,
    header: bool | None = None,
    part: int | str | None = None,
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
        as a graph does not. A CNF file is `SAT` by default. A file with constraints is a
        `BinaryProgram` if it can be, and otherwise, or for `Model`, what `Model.problem` returns.
    format : str, optional
        One of the :doc:`formats </formats>`. By default, what the content and the name show.
    base : {0, 1}, optional
        The number that the file gives its first vertex, variable or city. By default it is
        detected. Solutions are indexed from 0 either way.
    metric : str, optional
        The distance between coordinates, as in `TSP.from_points`, in place of the file's own.
    columns : dict or list, optional
        What a :ref:`table's <tables>` columns mean, where its headings do not say. The keys are
        among ``"source"``, ``"target"``, ``"weight"``, ``"x"``, ``"y"``, ``"z"``, ``"latitude"``,
        ``"longitude"`` and ``"name"``, and each value is a heading, a position from 0, or None for
        no column. A list gives the coordinates of a `TSP`, and otherwise the source, target and
        weight. In networkx's formats, ``"weight"`` names the attribute.
    header : bool, optional
        Whether a table has a row of headings. By default it is detected.
    part : int or str, optional
        Which sheet of a workbook, or which problem of an OR-Library file, to read: its position
        from 0, or a sheet's name.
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
        If a header miscounts a file that is otherwise whole, or a table was read in one of several
        plausible ways.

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
    check_choice("header", header, (None, True, False))
    if part is not None and not isinstance(part, str):
        part = check_count("part", part)
    opened, binary = _open(source, base, encoding, max_bytes)
    opened.decimal, opened.header, opened.part = decimal, header, part
    opened.metric = None if metric is None else metric_name(metric)
    opened.columns = {} if columns is None else _roles(checked_roles(columns), kind, opened.metric)
    opened.max_n = None if max_n is None else check_count("max_n", max_n)
    opened.layout = None if format is None else FORMATS[format].layout
    opened.note = {} if binary else read_note(opened)
    if binary:
        format = binary
    # DIMACS names a family, whose members announce themselves.
    elif format is None or (format == "dimacs" and kind not in GRAPH_KINDS):
        format = detect(opened, kind)
    if format == "cnf" and has_xor_clauses(opened.text):
        format = "xcnf"
    _check_options_apply(opened, format)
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
    opened, binary = _open(source, base, None, None)
    if binary:
        raise opened.error(f"the file is in the format {binary!r}, but a tour must be text")
    tour = tsplib.read_tour(opened)
    _issue_warnings(opened)
    return tour


def _open(
    file: File, base: int | None, encoding: str | None, max_bytes: int | None
) -> tuple[Source, str | None]:
    """The file's content, and the name of its format if that is a binary one."""
    check_choice("base", base, (None, 0, 1))
    if encoding is not None:
        codecs.lookup(encoding)
    if max_bytes is not None:
        max_bytes = check_count("max_bytes", max_bytes)
    source = Source(name_of(file), load(file, max_bytes), None if base is None else int(base))
    source.max_bytes = max_bytes
    if binary := binary_format(source.text):
        return source, binary
    if cause := binary_cause(source.text):
        raise source.error(cause)
    encoding = None if isinstance(file, io.TextIOBase) else encoding
    source.text = as_text(source.text, source.name, encoding)
    if not source.text or source.text.isspace():
        if suffixes(source.name)[0] != ".wcnf":
            raise source.error("the file is empty")
        source.warn("the file is empty, and was read as a problem with no clauses")
    return source, None


def _roles(columns: dict[str, Any] | list[Any], kind: Any, metric: str | None) -> dict[str, Any]:
    """The caller's `columns` by role. What a list leaves out, there is no column for."""
    if isinstance(columns, dict):
        return columns
    roles: Sequence[str] = EDGE_ROLES
    if kind in (None, TSP):
        roles = ("latitude", "longitude", "name") if metric in GEOGRAPHIC else ("x", "y", "z")
    return dict(zip(roles, columns if metric in GEOGRAPHIC else [*columns, None], strict=False))


def _check_options_apply(source: Source, format: str) -> None:
    """Raise if the caller stated what the file's format has no use for."""
    tables = ("csv", "tsv", "xlsx", "points", "distances", "matrix", "edgelist", "coo")
    for name, is_stated, formats in (
        ("columns", source.columns, (*tables, "adjlist", "graphml", "gexf", "gml")),
        ("header", source.header, tables),
        ("part", source.part is not None, ("xlsx", "bqp")),
    ):
        if is_stated and format not in formats:
            raise source.error(f"{name}= does not apply to the format {format!r}")


def _issue_warnings(source: Source) -> None:
    for message in source.warnings:
        warn_user(message)


def _checked_kind(kind: Any) -> type | None:
    if kind is Model or (isinstance(kind, str) and kind.lower() == "model"):
        return ModelProgram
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
    stated = noted_kind(source) or declared_vartype(source)
    if name == "gset" and declared_offset(source) is not None:
        stated = stated or QUBO
    if stated in QUADRATIC_KINDS and kind not in (None, stated):
        raise source.error(f"the file says that it is {listed((stated,))}, not {listed((kind,))}")
    kind = kind or stated or format.default
    if kind is None and not format.finds_kind:
        raise source.error(unsaid(format.kinds))
    if kind is not None and kind not in format.kinds:
        raise source.error(
            f"the format {name!r} can be read as {listed(format.kinds)}, not {listed((kind,))}"
        )
    return kind
