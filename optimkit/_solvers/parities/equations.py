"""Systems of linear equations over GF(2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.objective_map import Exact
from optimkit._core.slices import Task
from optimkit._problems.rows import lengths_of, row_chunks, starts_of


@dataclass(frozen=True)
class Equations:
    """Equation e says that the bits ``variables[starts[e]:starts[e + 1]]`` add up to ``odd[e]``."""

    starts: NDArray[np.int64]
    variables: NDArray[np.int32]
    odd: NDArray[np.uint8]

    def __len__(self) -> int:
        return len(self.odd)

    @property
    def longest(self) -> int:
        return int(lengths_of(self.starts).max(initial=0))

    @classmethod
    def joined(cls, systems: Sequence["Equations"]) -> "Equations":
        if len(filled := [each for each in systems if len(each)]) == 1:
            return filled[0]
        none: list[NDArray[Any]] = [np.zeros(0, np.uint8)]
        return cls(
            starts_of(np.concatenate(none + [lengths_of(each.starts) for each in filled])),
            np.concatenate(none + [each.variables for each in filled], dtype=np.int32),
            np.concatenate(none + [each.odd for each in filled]),
        )

    def where(self, kept: NDArray[np.bool_]) -> Task["Equations"]:
        pieces = []
        for part, lengths, variables in row_chunks(self.starts, self.variables):
            keep = kept[part]
            chosen = variables[np.repeat(keep, lengths)]
            pieces.append(Equations(starts_of(lengths[keep]), chosen, self.odd[part][keep]))
            yield
        return Equations.joined(pieces)


@dataclass(frozen=True)
class Parities:
    """The equations that a problem asks for. It may ask for more besides."""

    #: Every feasible solution satisfies these.
    hard: Equations
    soft: Equations
    #: No solution has a better objective than the first, and none that violates a soft equation
    #: has a better one than the second.
    bound: Exact
    bound_if_violated: Exact
