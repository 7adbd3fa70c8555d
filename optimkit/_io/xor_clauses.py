"""DIMACS CNF with CryptoMiniSat's ``x`` lines, which need an odd number of true literals."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._io.clause_buffer import ClauseBuffer
from optimkit._io.clauses import ClauseFile
from optimkit._io.source import Source
from optimkit._problems.labels import check_size
from optimkit._problems.rows import lengths_of, starts_of
from optimkit._problems.satisfiability import SAT, MaxSAT, XORMaxSAT

#: A parity of k literals takes 2**(k - 1) clauses. One longer than this is cut into pieces,
LONGEST = 6
#: each of this many literals and a new variable that equals their parity.
PIECE = 4
_MARK = re.compile(rb"\n[ \t]*+[xX](?=[ \t]*+[-+]?\d)")


def has_xor_clauses(text: bytes) -> bool:
    has_letter = b"x" in text or b"X" in text
    return has_letter and bool(_MARK.match(b"\n" + text[:100]) or _MARK.search(text))


def read_xor_cnf(source: Source, kind: Any) -> Any:
    """Read parities alone as the hard clauses of `XORMaxSAT`, and a mix as `SAT`.

    If the caller names a class with weights, every line is soft, as in a plain CNF file.
    """
    n, plain, parities = _read_lines(source)
    if kind is XORMaxSAT and len(plain):
        raise source.error("the file has ordinary clauses too, which XORMaxSAT cannot hold")
    if kind is XORMaxSAT:
        return XORMaxSAT(parities.build(), n=n)
    if kind is None and not len(plain):
        return XORMaxSAT([], hard=parities.build(), n=n)
    built, hard = parities.build(), plain if kind is not MaxSAT else ClauseBuffer()
    lengths, literals = lengths_of(built.starts), built.literals.astype(np.int64)
    while (lengths > LONGEST).any():
        lengths, literals, pieces = _shortened(lengths, literals, n)
        n = check_size(n + len(pieces))
        _add_parities(hard, pieces)
    starts = starts_of(lengths)[:-1]
    for length in np.unique(lengths).tolist():
        _add_parities(plain, literals[starts[lengths == length, None] + np.arange(length)])
    if kind is MaxSAT:
        return MaxSAT(plain.build(), hard=hard.build(), n=n)
    return SAT(plain.build(), n=n)


def _read_lines(source: Source) -> tuple[int, ClauseBuffer, ClauseBuffer]:
    """The number of variables, the ordinary clauses and the parities."""
    characters = np.frombuffer(source.text, np.uint8).copy()
    marks = np.array([found.end() - 2 for found in _MARK.finditer(b"\n" + source.text)], np.int64)
    characters[marks] = ord(" ")
    marked = np.flatnonzero(characters == ord("\n")).searchsorted(marks) + 1
    file = ClauseFile(replace(source, text=characters.tobytes()))
    plain, parities = ClauseBuffer(), ClauseBuffer()
    for body in file.bodies("cnf", lambda tokens: not tokens.values[-1:].any()):
        literals = file.literals(body, slice(None))
        ends = np.flatnonzero(literals == 0)
        if len(literals) and literals[-1] != 0:
            ends = np.append(ends, len(literals))
            file.check_open_end()
        heads, lengths = np.append(0, ends + 1)[:-1], np.diff(ends, prepend=-1) - 1
        is_marked = np.isin(body.lines, marked)
        firsts = body.firsts[is_marked]
        body.require(np.isin(firsts, heads), firsts, "the 0 that closes the clause above")
        is_parity = np.isin(heads, firsts)
        on_marked_line = is_marked[body.firsts.searchsorted(heads, "right") - 1]
        body.require(is_parity == on_marked_line, heads, "a new line after an XOR clause")
        literals, in_parity = literals[literals != 0], np.repeat(is_parity, lengths)
        plain.add(lengths[~is_parity], literals[~in_parity])
        parities.add(lengths[is_parity], literals[in_parity])
    # Some programs leave the x lines out of the header's count.
    counts_plain = file.declared is not None and file.declared[1] == len(plain)
    return file.count_variables(len(plain) + len(parities) * (not counts_plain)), plain, parities


def _shortened(
    lengths: NDArray[np.int64], literals: NDArray[np.int64], n: int
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    """The parities with a new variable for each piece of a long one, and those that define it."""
    counts = np.where(lengths > LONGEST, lengths // PIECE, 0)
    places = np.arange(len(literals)) - np.repeat(starts_of(lengths)[:-1], lengths)
    where = np.flatnonzero(places < np.repeat(PIECE * counts, lengths)).reshape(-1, PIECE)
    new = n + 1 + np.arange(len(where))
    pieces = np.column_stack([literals[where], -new])
    literals = literals.copy()
    literals[where[:, 0]] = new
    return lengths - (PIECE - 1) * counts, np.delete(literals, where[:, 1:]), pieces


def _add_parities(clauses: ClauseBuffer, table: NDArray[np.int64]) -> None:
    """For each row of literals, a clause against each way to make an even number of them true."""
    length = table.shape[1]
    truths = np.arange(2**length)[:, None] >> np.arange(length) & 1
    signs = (1 - 2 * truths[truths.sum(axis=1) % 2 == 0]).astype(np.int32)
    literals = table.astype(np.int32)[:, None] * signs
    clauses.add(np.full(len(table) * len(signs), length), literals.ravel())
