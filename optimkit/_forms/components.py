"""A problem that has been reduced to independent parts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from optimkit._core.problem import Objective, Solution
from optimkit._problems.boolean import BooleanProblem

#: Components beyond the largest few share one part.
MOST_PARTS = 256
#: A run is in a hurry if it has less than this many seconds for each variable and term.
LEISURE = 3e-6

Part = TypeVar("Part", bound=BooleanProblem, covariant=True)


@dataclass(frozen=True)
class Split(Generic[Part]):
    """Optimal solutions of the `parts` make an optimal solution of the whole."""

    parts: Sequence[Part]
    #: A proved bound on each part.
    bounds: Sequence[Objective]
    #: The whole solution, from one of each part.
    assemble: Callable[[Sequence[Solution]], Solution]
    #: Where each part should start, given a solution of the whole.
    project: Callable[[Solution], Sequence[Solution]]
    #: The whole objective, from the sum of the parts'. The same goes for bounds.
    objective: Callable[[Objective], Objective]
    #: By how much rounding may have shifted the objective, and the least weight.
    doubt: float = 0.0
    smallest: float = 0.0


def is_hurried(seconds: float, size: int) -> bool:
    """Whether thorough reductions and bounds would take much of the time."""
    return seconds < LEISURE * size


def unsplit(problem: BooleanProblem) -> Split[BooleanProblem]:
    """No reduction at all."""
    bound = problem._plain_bound()
    assert bound is not None
    return Split([problem], [bound], lambda only: only[0], lambda x: [x], lambda total: total)


def group_components(
    items: NDArray[np.int32], starts: NDArray[np.int64], small: int
) -> tuple[list[NDArray[np.int32]], NDArray[np.int32], NDArray[np.int64]]:
    """Sort components, listed largest first, into parts and those of at most `small` items.

    Returns the items of each part, then those of the small components with their starts.
    """
    large = int(np.count_nonzero(np.diff(starts) > small))
    edges = [*starts[: min(large, MOST_PARTS)], starts[large]]
    parts = [items[edges[i] : edges[i + 1]] for i in range(len(edges) - 1)]
    if large > MOST_PARTS:
        parts[-1] = np.sort(parts[-1])
    return parts, items[starts[large] :], starts[large:] - starts[large]
