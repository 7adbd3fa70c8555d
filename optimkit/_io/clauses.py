"""Files of clauses: DIMACS CNF, the WCNF dialects, and clauses of one length with no closing 0."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.errors import quoted
from optimkit._io._scan import HUGE, INTEGER, REAL
from optimkit._io.source import Source
from optimkit._io.tokens import Tokens, Where
from optimkit._problems.clauses import Clauses
from optimkit._problems.satisfiability import SAT

COMMENTS = b"c#"


def read_cnf(source: Source, kind: Any) -> Any:
    """Read DIMACS CNF."""
    header, body, closed = _split(source, "cnf")
    declared = header.header("'p cnf variables clauses'", 4, skip=2) if len(header) else None
    literals = body.integers(slice(None), "a literal")
    ends = np.flatnonzero(literals == 0)
    if len(literals) and literals[-1] != 0:
        ends = np.append(ends, len(literals))
        _check_open_end(source, header)
    elif declared and 0 < declared[1] == len(ends) - 1 and ends[-2] + 1 == ends[-1]:
        # A 0 alone after the last clause is the other half of SATLIB's trailer.
        source.warn("a 0 after the last clause was ignored", int(body.lines[-1]))
        ends = ends[:-1]
    n = _count_variables(source, header, declared, len(ends), closed, body, slice(None), literals)
    starts = np.append(0, ends - np.arange(len(ends)))
    return kind(Clauses.from_arrays(starts, literals[literals != 0]), n=n)


def read_wcnf(source: Source, kind: Any) -> Any:
    """Read WCNF: with a ``p`` line, which may give the weight of hard clauses, or with ``h``."""
    header, body, closed = _split(source, "wcnf")
    declared = top = None
    if len(header):
        layout = "'p wcnf variables clauses [top]'"
        where = header.table(layout, 4, 5)[0]
        declared = header.integers(where[2:4], "a count", least=0).tolist()
        top = _exact_number(header, 4, "the top weight") if len(where) == 5 else None

    heads, ends = _find_weighted_clauses(body)
    if len(ends) < len(heads):
        ends = np.append(ends, len(body.types))
        if ends[-1] == heads[-1] + 1:
            raise source.cut_short("the last clause has a weight and nothing more")
        _check_open_end(source, header)
    is_literal = np.ones(len(body.types) + 1, dtype=bool)
    is_literal[heads] = is_literal[ends] = False
    is_literal = is_literal[:-1]
    literals = body.integers(is_literal, "a literal")
    n = _count_variables(source, header, declared, len(ends), closed, body, is_literal, literals)

    is_hard = _find_hard(body, heads, top)
    weights = body.numbers(heads[~is_hard], "a clause weight")
    body.require(weights >= 0, heads[~is_hard], "a clause weight of at least 0")
    lengths = ends - heads - 1
    in_hard = np.repeat(is_hard, lengths)
    hard = Clauses.from_arrays(np.append(0, lengths[is_hard].cumsum()), literals[in_hard])
    if kind is SAT:
        if len(weights):
            raise body.error("a soft clause, which SAT cannot hold: use MaxSAT", heads[~is_hard][0])
        return SAT(hard, n=n)
    soft = Clauses.from_arrays(np.append(0, lengths[~is_hard].cumsum()), literals[~in_hard])
    return kind(soft, weights, hard=hard, n=n)


def read_ksat(source: Source, kind: Any) -> Any:
    """Read the lines ``n``, ``k`` and ``m``, and then m lines of k literals."""
    tokens = source.tokens(COMMENTS)
    n, k, m = (tokens[row:].header(name, 1)[0] for row, name in enumerate(["n", "k", "m"]))
    if not 0 < k <= len(source.text):
        raise tokens.error(f"clauses cannot have {k} literals here", 1)
    return _read_fixed_length(source, kind, tokens[:3], [n, m], tokens[3:], k)


def read_pairs(source: Source, kind: Any) -> Any:
    """Read two literals a line."""
    tokens = source.data_tokens(COMMENTS)
    return _read_fixed_length(source, kind, tokens[:0], None, tokens, 2)


def _read_fixed_length(
    source: Source, kind: Any, header: Tokens, declared: list[int] | None, body: Tokens, k: int
) -> Any:
    body.table("the literals of a clause", k)
    literals = body.integers(slice(None), "a literal")
    body.require(literals != 0, slice(None), "a literal other than 0")
    n = _count_variables(source, header, declared, len(body), False, body, slice(None), literals)
    return kind(Clauses.from_arrays(body.starts, literals), n=n)


def _split(source: Source, dialect: str) -> tuple[Tokens, Tokens, bool]:
    """The ``p`` line if there is one, the clauses, and whether SATLIB's trailer closes them."""
    tokens = source.data_tokens(COMMENTS)
    first = int(tokens[:1].opens_with("p").sum())
    if first and tokens.widths[0] > 1 and tokens.word(1).lower() != dialect:
        raise tokens.error(f"expected 'p {dialect}', found {quoted('p ' + tokens.word(1))}", 0)
    for stop in range(max(len(tokens) - 2, first), len(tokens)):
        trailer = tokens[stop:]
        if [trailer.word(i) for i in range(min(len(trailer.types), 3))] in (["%"], ["%", "0"]):
            return tokens[:first], tokens[first:stop], True
    return tokens[:first], tokens[first:], False


def _check_open_end(source: Source, header: Tokens) -> None:
    """A last clause may lack its 0, if a header or a line end suggests that the file is whole."""
    if not len(header) and not source.text.endswith(b"\n"):
        raise source.cut_short("the last clause has neither a closing 0 nor a line end")


def _count_variables(
    source: Source,
    header: Tokens,
    declared: list[int] | None,
    clauses: int,
    closed: bool,
    body: Tokens,
    where: Where,
    literals: NDArray[np.int64],
) -> int:
    """Hold the clauses to the header's two counts, and return the number of variables."""
    n = source.note.get("n", 0)
    if declared:
        line = int(header.lines[-1])
        n = source.check_size(declared[0], int(header.lines[0]))
        source.check_count(clauses, declared[1], "clauses", line, whole=closed)
    else:
        source.check_noted_count(clauses, "clauses")
    highest = max(int(literals.max(initial=0)), -int(literals.min(initial=0)))
    if highest > n:
        line = body.line_of(np.arange(len(body.types))[where][np.abs(literals).argmax()])
        source.check_size(highest, line)
        if declared:
            source.warn(f"variable {highest} is beyond the {n} that the header declares", line)
    return source.check_size(max(n, highest))


def _find_weighted_clauses(body: Tokens) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The position of each clause's weight, and of each closing 0."""
    zeros = np.flatnonzero((body.values == 0) & (body.types <= REAL))
    # A weight may be 0 too, so along a run of zeros, closings and weights alternate. A run starts
    # with a closing, unless it starts the file.
    starts_run = np.diff(zeros, prepend=-1) > 1
    run_start = np.maximum.accumulate(np.where(starts_run, zeros, -1))
    ends = zeros[(zeros - run_start) % 2 == 0]
    heads = np.append(0, ends + 1)
    return heads[heads < len(body.types)], ends


def _find_hard(body: Tokens, heads: NDArray[np.int64], top: float | None) -> NDArray[np.bool_]:
    """For each clause, whether it is marked ``h`` or weighs at least `top`."""
    types, values = body.types[heads], body.values[heads]
    is_hard = types == ord("h")
    if top is not None:
        is_hard |= (types == INTEGER) & (values >= top)
        is_hard[types == REAL] = values[types == REAL].view(np.float64) >= float(top)
        is_hard[types == HUGE] = [int(body.word(head)) >= top for head in heads[types == HUGE]]
    return is_hard


def _exact_number(tokens: Tokens, position: int, what: str) -> Any:
    """One number, which may be an integer of any size."""
    if tokens.types[position] == HUGE:
        return int(tokens.word(position))
    return tokens.numbers(np.array([position]), what, infinite=True).item()
