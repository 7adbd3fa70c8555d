"""What every problem offers."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import Any, ClassVar, Literal, TypeAlias

from numpy.typing import NDArray

from optimkit._core.frozen import Frozen

Objective: TypeAlias = int | float
Solution: TypeAlias = NDArray[Any]


class Problem(Frozen, ABC):
    """An instance to solve: immutable, validated once, picklable and equal by value.

    Attributes
    ----------
    n : int
        The number of variables, vertices or cities.
    sense : {"min", "max"}
        Whether a lower or a higher objective is better.
    labels : sequence
        The name of each variable, vertex or city, by index.

    Examples
    --------
    >>> import optimkit as ok
    >>> problem = ok.MaxCut([("a", "b"), ("b", "c")])
    >>> isinstance(problem, ok.Problem), problem.n, problem.sense
    (True, 3, 'max')
    """

    n: int
    labels: Sequence[Hashable]
    sense: ClassVar[Literal["min", "max"]] = "min"
    #: Whether a solution lists the items in some order, as a tour does, or gives each a value.
    _is_ordering: ClassVar[bool] = False

    @abstractmethod
    def evaluate(self, solution: Any) -> Objective:
        """Return the objective of `solution`, an exact ``int`` for integer data."""

    @abstractmethod
    def is_feasible(self, solution: Any) -> bool:
        """Return whether `solution` meets every constraint."""

    @abstractmethod
    def _as_solution(self, solution: Any, name: str = "solution") -> Solution:
        """Return a user's solution as a new array of this problem's dtype, or raise about `name`.

        It need not be feasible.
        """

    def _plain_bound(self) -> Objective | None:
        """A bound that takes no search; infinite on the bad side if plainly infeasible."""
        return None

    def _broken(self, solution: Solution) -> Sequence[Any]:
        """The named constraints that a solution breaks, each with its ``amount``."""
        return ()

    def _least_weight(self) -> float:
        """The scale of a proof's tolerance, where floats cancel to an objective near 0."""
        return 0.0

    def _plain_solution(self) -> Solution | None:
        """A solution, perhaps infeasible, to fall back on if a run ends before finding one."""
        return None
