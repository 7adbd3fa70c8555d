"""Not-all-equal and parity clauses as plain ones.

Each becomes clauses of its own weight, of which exactly one is violated when it is.
"""

from collections.abc import Iterator
from copy import copy
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._core.objective_map import ObjectiveMap
from optimkit._core.problem import Solution
from optimkit._core.reduction import Reduction
from optimkit._core.slices import Task
from optimkit._problems.clauses import Clauses
from optimkit._problems.rows import row_chunks, starts_of
from optimkit._problems.satisfiability import SAT, MaxSAT, NAEMaxSAT, XORMaxSAT

#: A parity of k literals takes 2^(k - 1) clauses, so longer ones are cut with new variables.
LONGEST_PARITY = 5

#: The lengths, literals and weights of some clauses.
Rows: TypeAlias = tuple[NDArray[Any], NDArray[Any], NDArray[Any]]


def expand(problem: Any) -> Task[Reduction[SAT | MaxSAT]]:
    """Restate any clause problem in plain clauses."""
    same = ObjectiveMap(1, isinstance(problem, SAT) or problem.weights.dtype.kind == "i")
    if isinstance(problem, SAT | MaxSAT):
        # The problem will cache this, so a twin on the same arrays avoids a reference cycle.
        return Reduction.to(copy(problem), same)
    names = _ParityNames(problem.n)
    rule = _not_all_equal if isinstance(problem, NAEMaxSAT) else names.parities
    soft: list[Rows] = []
    hard: list[Rows] = []
    for rows, clauses, weights in (
        (soft, problem.clauses, problem.weights),
        (hard, problem.hard, np.ones(len(problem.hard))),
    ):
        for part, lengths, literals in row_chunks(clauses.starts, clauses.literals):
            rows += rule(lengths, literals, weights[part])
            yield
    for definitions in names.definitions:
        hard.append(_odd(definitions, np.ones(len(definitions))))
        yield
    weights = np.concatenate([problem.weights[:0], *(rows[2] for rows in soft)])
    soft_clauses = yield from _join(soft, names.n)
    hard_clauses = yield from _join(hard, names.n)
    plain = MaxSAT(soft_clauses, weights, hard=hard_clauses, n=names.n)
    if isinstance(problem, XORMaxSAT) and names.definitions:
        n = problem.n
        return Reduction.to(plain, same, lambda solution: solution[:n], names.extend)
    return Reduction.to(plain, same)


def _not_all_equal(lengths: Any, literals: Any, weights: Any) -> Iterator[Rows]:
    yield lengths, literals, weights
    yield lengths[lengths > 0], -literals, weights[lengths > 0]


def _odd(table: NDArray[Any], weights: NDArray[Any]) -> Rows:
    """A clause against each way for an even number of a row's literals to be true."""
    width = table.shape[1]
    signs = np.array([s for s in product((1, -1), repeat=width) if s.count(-1) % 2 == 0], np.int32)
    literals = (table[:, None, :] * signs).reshape(-1)
    return np.full(len(table) * len(signs), width), literals, np.repeat(weights, len(signs))


class _ParityNames:
    """New variables, each of which stands for the parity of three literals."""

    def __init__(self, n: int) -> None:
        self.n = n
        #: Tables of rows (a, b, c, -name). A row only uses the names of earlier tables.
        self.definitions: list[NDArray[Any]] = []

    def parities(self, lengths: Any, literals: Any, weights: Any) -> Iterator[Rows]:
        while (lengths > LONGEST_PARITY).any():
            lengths, literals = self._shorten(lengths, literals)
        for width in np.unique(lengths).tolist():
            chosen = lengths == width
            table = literals[np.repeat(chosen, lengths)].reshape(chosen.sum(), width)
            yield _odd(table, weights[chosen])

    def _shorten(self, lengths: Any, literals: Any) -> tuple[NDArray[Any], NDArray[Any]]:
        """Replace the literals of the long rows, three at a time, by names."""
        triples = np.where(lengths > LONGEST_PARITY, lengths // 3, 0)
        column = np.arange(len(literals)) - np.repeat(starts_of(lengths)[:-1], lengths)
        places = np.flatnonzero(column < np.repeat(3 * triples, lengths)).reshape(-1, 3)
        names = np.arange(self.n + 1, self.n + 1 + len(places), dtype=np.int32)
        self.n += len(names)
        self.definitions.append(np.column_stack((literals[places], -names)))
        literals = literals.copy()
        literals[places[:, 0]] = names
        return lengths - 2 * triples, np.delete(literals, places[:, 1:])

    def extend(self, solution: Solution) -> Solution:
        """Add the values of the names to a solution."""
        values = np.zeros(self.n, bool)
        values[: len(solution)] = solution
        for table in self.definitions:
            truths = values[np.abs(table[:, :3]) - 1] ^ (table[:, :3] < 0)
            values[-table[:, 3] - 1] = np.logical_xor.reduce(truths, axis=1)
        return values


def _join(pieces: list[Rows], n: int) -> Task[Clauses]:
    starts = np.zeros(1 + sum(len(rows[0]) for rows in pieces), np.int64)
    literals = np.empty(sum(len(rows[1]) for rows in pieces), np.int32)
    row = 0
    for lengths, piece, _ in pieces:
        first = starts[row]
        literals[first : first + len(piece)] = piece
        starts[row + 1 : row + 1 + len(lengths)] = first + lengths.cumsum()
        row += len(lengths)
        yield
    return Clauses._adopt(starts, literals, n)
