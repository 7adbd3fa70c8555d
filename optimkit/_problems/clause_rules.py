"""When each kind of clause is violated: as a test on a solution, and as terms of an energy."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from optimkit._problems.clauses import Clauses
from optimkit._problems.rows import count_in_rows, sort_rows, starts_of
from optimkit._problems.terms import TermsBuilder


class ClauseRule(ABC):
    """One kind of clause. An instance collects terms that hold when clauses are violated."""

    #: A clause with fewer literals can never hold.
    least_length: ClassVar[int] = 1
    #: Whether the terms are parities.
    parity: ClassVar[bool] = False
    #: The most terms that a clause becomes, and the most times that a literal stands in them.
    growth: ClassVar[tuple[int, int]] = (1, 1)

    def __init__(self, clauses: Clauses, dtype: DTypeLike, *, hard: bool) -> None:
        # The room to spare is for `forbid_everything`.
        terms = self.growth[0] * len(clauses) + 2
        literals = self.growth[1] * len(clauses.literals) + 2
        self.terms = TermsBuilder(terms, literals, dtype, parity=self.parity)
        self.hard = hard
        #: Whether flipping every variable is known to keep the truth of each clause so far.
        self.symmetric = True

    @staticmethod
    @abstractmethod
    def violated(true_counts: NDArray[Any], lengths: NDArray[Any]) -> NDArray[np.bool_]:
        """Which clauses are violated, given how many of their literals are true."""

    @abstractmethod
    def add(
        self, lengths: NDArray[Any], literals: NDArray[Any], weights: NDArray[Any]
    ) -> NDArray[np.bool_]:
        """Add terms for clauses of DIMACS literals; return which can never hold, and have none."""

    def forbid_everything(self) -> None:
        """Add two terms, of which one always holds."""
        self.terms.add_table(np.array([[0], [1]]), np.ones(2))


class Or(ClauseRule):
    """Violated when all its literals are false: one conjunction."""

    @staticmethod
    def violated(true_counts: NDArray[Any], lengths: NDArray[Any]) -> NDArray[np.bool_]:
        return true_counts == 0

    def add(
        self, lengths: NDArray[Any], literals: NDArray[Any], weights: NDArray[Any]
    ) -> NDArray[np.bool_]:
        self.symmetric = False
        self.terms.add(*_all_false(lengths, literals, weights))
        return lengths == 0


class NotAllEqual(ClauseRule):
    """Violated when its literals are all false or all true: two conjunctions."""

    least_length = 2
    growth = (3, 2)

    @staticmethod
    def violated(true_counts: NDArray[Any], lengths: NDArray[Any]) -> NDArray[np.bool_]:
        return (true_counts == 0) | (true_counts == lengths)

    def add(
        self, lengths: NDArray[Any], literals: NDArray[Any], weights: NDArray[Any]
    ) -> NDArray[np.bool_]:
        lengths, literals, weights = _all_false(lengths, literals, weights)
        hopeless = lengths < 2
        weights = np.where(hopeless, 0, weights)
        triple = lengths == 3
        if not self.hard and triple.any():
            self._add_triples(literals[np.repeat(triple, lengths)].reshape(-1, 3), weights[triple])
            weights[triple] = 0
        if weights.any():
            self.terms.add(lengths, literals, weights)
            self.terms.add(lengths, literals ^ 1, weights)
        return hopeless

    def _add_triples(self, triples: NDArray[Any], weights: NDArray[Any]) -> None:
        """Add pair terms, which kernels run fastest: [a = b = c] is ab + a'c' - bc'."""
        self.terms.add_table(triples[:, :2], weights)
        self.terms.add_table(triples[:, ::2] ^ 1, weights)
        self.terms.add_table(np.column_stack((triples[:, 1], triples[:, 2] ^ 1)), -weights)


class Xor(ClauseRule):
    """Violated when an even number of its literals are true: one parity."""

    parity = True

    @staticmethod
    def violated(true_counts: NDArray[Any], lengths: NDArray[Any]) -> NDArray[np.bool_]:
        return (true_counts & 1) == 0

    def add(
        self, lengths: NDArray[Any], literals: NDArray[Any], weights: NDArray[Any]
    ) -> NDArray[np.bool_]:
        violated_at_zero = (count_in_rows(lengths, literals < 0) & 1) == 0
        lengths, bits = sort_rows(lengths, 2 * np.abs(literals) - 2, cancel=True)
        # Negating one literal makes the parity hold when all bits are zero.
        bits[starts_of(lengths)[:-1][violated_at_zero & (lengths > 0)]] ^= 1
        self.symmetric = self.symmetric and not (lengths & 1).any()
        self.terms.add(lengths, bits, weights)
        return violated_at_zero & (lengths == 0)


def _all_false(
    lengths: NDArray[Any], literals: NDArray[Any], weights: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The conjunction that each clause's literals are all false; of no weight if they cannot be."""
    lengths, negations = sort_rows(lengths, 2 * np.abs(literals) - 2 + (literals > 0))
    opposed = np.flatnonzero((negations[1:] ^ negations[:-1]) == 1)
    if len(opposed):
        ends = lengths.cumsum()
        clauses = ends.searchsorted(opposed, "right")
        weights = weights.copy()
        weights[clauses[opposed + 1 < ends[clauses]]] = 0
    return lengths, negations, weights
