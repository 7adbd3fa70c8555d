"""Assembling the terms of an energy model, a chunk at a time."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from optimkit._problems.energy import Terms


class TermsBuilder:
    """Collects at most `terms` terms, with at most `literals` literals between them.

    The arrays are allocated once, so that no step copies them all.
    """

    def __init__(self, terms: int, literals: int, dtype: DTypeLike, *, parity: bool) -> None:
        self.parity = parity
        self.starts = np.zeros(terms + 1, np.int64)
        self.literals = np.empty(literals, np.int32)
        self.weights = np.empty(terms, dtype)
        #: The number of terms so far.
        self.count = 0

    def add(self, lengths: NDArray[Any], literals: NDArray[Any], weights: NDArray[Any]) -> None:
        """Append terms, but for those with no literals or no weight."""
        if not (weights.all() and lengths.all()):
            kept = (weights != 0) & (lengths != 0)
            literals = literals[np.repeat(kept, lengths)]
            lengths, weights = lengths[kept], weights[kept]
        first, end = self.count, self.count + len(weights)
        used = self.starts[first]
        self.starts[first + 1 : end + 1] = used + lengths.cumsum()
        self.literals[used : used + len(literals)] = literals
        self.weights[first:end] = weights
        self.count = end

    def add_table(self, literals: NDArray[Any], weights: NDArray[Any]) -> None:
        """Append a term for each row of the two-dimensional `literals`."""
        self.add(np.full(len(weights), literals.shape[1]), literals.ravel(), weights)

    def add_bits(self, part: slice, weights: NDArray[Any]) -> None:
        """Append a term for each of the bits in `part`, which holds when the bit is 1."""
        self.add_table(2 * np.arange(part.start, part.stop)[:, None], weights)

    def add_pairs(self, literals: NDArray[Any], weights: NDArray[Any]) -> None:
        """Append conjunctions of two literals, in which one literal may stand twice."""
        single = literals[:, 0] == literals[:, 1]
        if single.any():
            self.add_table(literals[single, :1], weights[single])
            literals, weights = literals[~single], weights[~single]
        self.add_table(literals, weights)

    def build(self) -> tuple[Terms, ...]:
        """The terms as one group, or no group if there are none."""
        if self.count == 0:
            return ()
        starts = self.starts[: self.count + 1]
        literals, weights = self.literals[: starts[-1]], self.weights[: self.count]
        return (Terms(self.parity, starts, literals, weights),)
