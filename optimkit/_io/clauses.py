"""Files of clauses: DIMACS CNF, the WCNF dialects, and clauses of one length with no closing 0."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.errors import quoted
from optimkit._io._scan import HUGE, INTEGER, REAL
from optimkit._io.clause_buffer import ClauseBuffer
from optimkit._io.foreign import refuse_xor_clauses
from optimkit._io.source import Source
from optimkit._io.tokens import Tokens, Where
from optimkit._problems.clauses import Clauses
from optimkit._problems.labels import MOST_VARIABLES
from optimkit._problems.satisfiability import SAT, MaxSAT

COMMENTS = b"c#"


class ClauseFile:
    """A file of clauses, a block of lines at a time, and what is known of it so far."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.header = Tokens.scan(source.name, b"")
        #: The header's numbers of variables and of clauses.
        self.declared: list[int] | None = None
        #: Whether SATLIB's trailer ends the file.
        self.closed = False
        #: The highest variable, and its line.
        self.highest, self.line = 0, 0

    def bodies(self, dialect: str, is_whole: Callable[[Tokens], bool]) -> Iterator[Tokens]:
        """Blocks of clauses, without the ``p`` line and the trailer."""
        if dialect == "wcnf":
            refuse_xor_clauses(self.source)
        blocks = self.source.blocks(COMMENTS, lambda tokens: is_whole(_without_header(tokens)))
        for count, (tokens, is_last) in enumerate(blocks):
            if not count and tokens[:1].opens_with("p").any():
                self._take_header(tokens[:1], dialect)
                tokens = tokens[1:]
            for stop in range(max(len(tokens) - 2, 0), len(tokens) * is_last):
                trailer = tokens[stop:]
                words = [trailer.word(i) for i in range(min(len(trailer.types), 3))]
                if words in (["%"], ["%", "0"]):
                    tokens, self.closed = tokens[:stop], True
                    break
            yield tokens

    def _take_header(self, header: Tokens, dialect: str) -> None:
        if header.widths[0] > 1 and header.word(1).lower() != dialect:
            raise header.error(f"expected 'p {dialect}', found {quoted('p ' + header.word(1))}", 0)
        if dialect == "cnf":
            where = header.table("'p cnf variables clauses'", 4)[0]
        else:
            where = header.table("'p wcnf variables clauses [top]'", 4, 5)[0]
        self.header, self.declared = (
            header,
            header.integers(where[2:4], "a count", least=0).tolist(),
        )

    def literals(self, body: Tokens, where: Where) -> NDArray[np.int64]:
        """The literals at `where`, whose highest variable is noted."""
        literals = body.integers(where, "a literal")
        if (
            highest := max(int(literals.max(initial=0)), -int(literals.min(initial=0)))
        ) > self.highest:
            position = np.arange(len(body.types))[where][np.abs(literals).argmax()]
            self.highest, self.line = highest, body.line_of(position)
            if self.source.check_size(highest, self.line) > MOST_VARIABLES:
                raise body.error(
                    f"variable {highest} is over the limit of {MOST_VARIABLES}", position
                )
        return literals

    def check_open_end(self) -> None:
        """A last clause may lack its 0, if a header or a line end suggests a whole file."""
        if not self.declared and not self.source.text.endswith(b"\n"):
            raise self.source.cut_short("the last clause has neither a closing 0 nor a line end")

    def count_variables(self, clauses: int, *, may_be_empty: bool = False) -> int:
        """Hold the clauses to the header's two counts, and return the number of variables."""
        source = self.source
        if not self.declared:
            is_empty = source.note.get("count") == 0 or (may_be_empty and not source.note)
            if not clauses and not is_empty:
                raise source.cut_short("it holds only comments")
            source.check_noted_count(clauses, "clauses")
            return max(source.note.get("n", 0), self.highest)
        n = source.check_size(self.declared[0], int(self.header.lines[0]))
        line = int(self.header.lines[-1])
        source.check_count(clauses, self.declared[1], "clauses", line, whole=self.closed)
        if self.highest > n:
            cause = f"variable {self.highest} is beyond the {n} that the header declares"
            source.warn(cause, self.line)
        return max(n, self.highest)


def read_cnf(source: Source, kind: Any) -> Any:
    """Read DIMACS CNF."""
    reading, clauses, ends_empty = ClauseFile(source), ClauseBuffer(), False
    for body in reading.bodies("cnf", lambda tokens: not tokens.values[-1:].any()):
        literals = reading.literals(body, slice(None))
        ends = np.flatnonzero(literals == 0)
        if len(literals) and literals[-1] != 0:
            ends = np.append(ends, len(literals))
            reading.check_open_end()
        lengths = np.diff(ends, prepend=-1) - 1
        clauses.add(lengths, literals[literals != 0])
        if len(lengths):
            ends_empty, last_line = lengths[-1] == 0, int(body.lines[-1])
    if ends_empty and reading.declared and 0 < reading.declared[1] == len(clauses) - 1:
        # A 0 alone after the last clause is the other half of SATLIB's trailer.
        source.warn("a 0 after the last clause was ignored", last_line)
        clauses.drop_last_empty()
    n = reading.count_variables(len(clauses))
    return kind(clauses.build(), n=n)


def read_wcnf(source: Source, kind: Any) -> Any:
    """Read WCNF: with a ``p`` line, which may give the weight of hard clauses, or with ``h``."""
    reading, hard, soft, parts, top = ClauseFile(source), ClauseBuffer(), ClauseBuffer(), [], None
    for body in reading.bodies("wcnf", _ends_with_clause):
        if len(reading.header.types) == 5:
            top = _exact_number(reading.header, 4, "the top weight")
        heads, ends = _find_weighted_clauses(body)
        if len(ends) < len(heads):
            ends = np.append(ends, len(body.types))
            if ends[-1] == heads[-1] + 1:
                raise source.cut_short("the last clause has a weight and nothing more")
            reading.check_open_end()
        is_literal = np.ones(len(body.types) + 1, dtype=bool)
        is_literal[heads] = is_literal[ends] = False
        literals, is_hard = reading.literals(body, is_literal[:-1]), _find_hard(body, heads, top)
        parts.append(body.numbers(heads[~is_hard], "a clause weight"))
        if kind is SAT and len(parts[-1]):
            raise body.error("a soft clause, which SAT cannot hold: use MaxSAT", heads[~is_hard][0])
        if kind is not MaxSAT:
            body.require(parts[-1] >= 0, heads[~is_hard], "a clause weight of at least 0")
        lengths = ends - heads - 1
        in_hard = np.repeat(is_hard, lengths)
        hard.add(lengths[is_hard], literals[in_hard])
        soft.add(lengths[~is_hard], literals[~in_hard])
    n = reading.count_variables(len(hard) + len(soft), may_be_empty=True)
    if kind is SAT:
        return SAT(hard.build(), n=n)
    weights = np.concatenate(parts)
    parts.clear()
    if weights.min(initial=0) < 0:
        return _with_negated_clauses(source, soft.build(), weights, hard, n, top)
    return kind(soft.build(), weights, hard=hard.build(), n=n)


def _with_negated_clauses(
    source: Source, given: Clauses, weights: NDArray[Any], hard: ClauseBuffer, n: int, top: Any
) -> MaxSAT:
    """As PySAT does, replace each clause of weight -w by its negation, of weight w.

    The negation is the unit clause of a new variable, which hard clauses make equal to the clause.
    """
    kept, lengths, soft = weights >= 0, np.diff(given.starts), ClauseBuffer()
    soft.add(lengths[kept], given.literals[np.repeat(kept, lengths)])
    more_hard, units, unit_weights, declared = [], [], [], n
    for at in np.flatnonzero(~kept & (lengths > 0)).tolist():
        selector, *rest = clause = given[at]
        if rest:
            selector = n = n + 1
            more_hard += [*((selector, -literal) for literal in clause), (-selector, *clause)]
        if top is not None and -weights[at].item() >= top:
            more_hard.append((-selector,))
        else:
            units.append((-selector,))
            unit_weights.append(-weights[at])
    for buffer, more in (hard, Clauses(more_hard)), (soft, Clauses(units)):
        buffer.add(np.diff(more.starts), more.literals)
    source.warn(
        "a clause of weight -w was read as PySAT reads it: satisfying it costs w"
        + (f", through the new variables from {declared + 1}" if n > declared else "")
    )
    weights = np.append(weights[kept], np.array(unit_weights, weights.dtype))
    return MaxSAT(soft.build(), weights, hard=hard.build(), n=n)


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
    reading = ClauseFile(source)
    reading.header, reading.declared = header, declared
    literals = reading.literals(body, slice(None))
    body.require(literals != 0, slice(None), "a literal other than 0")
    n = reading.count_variables(len(body))
    return kind(Clauses.from_arrays(body.starts, literals), n=n)


def _without_header(tokens: Tokens) -> Tokens:
    return tokens[int(tokens[:1].opens_with("p").sum()) :]


def _ends_with_clause(body: Tokens) -> bool:
    heads, ends = _find_weighted_clauses(body)
    return len(heads) == len(ends)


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
