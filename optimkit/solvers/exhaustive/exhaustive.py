"""The solver that tries everything."""

from dataclasses import dataclass
from typing import ClassVar

from optimkit.core.search import Search
from optimkit.core.slices import Task
from optimkit.core.solver import Solver
from optimkit.problems.boolean import BooleanProblem
from optimkit.solvers.exhaustive.assignments import enumerate_assignments
from optimkit.solvers.monte_carlo.landscape import Landscape


@dataclass(frozen=True, kw_only=True, repr=False)
class Exhaustive(Solver):
    """Try every solution: exact, and practical up to about 35 variables.

    Assignments are visited in Gray-code order, so each costs the terms of one variable, and 64 are
    visited at once. A step is one such batch; ``stats["assignments"]`` counts them singly. Unused
    variables cost nothing, and a model that flipping every variable leaves unchanged costs half.
    It runs on one thread. With no limit, it refuses more than 46 variables.

    Proofs are exact for integer weights. For floats they hold to 1e-9 of the objective or of the
    smallest weight, whichever is larger.

    Examples
    --------
    >>> import optimkit as ok
    >>> result = ok.Exhaustive().solve(ok.MaxSAT([[1, 2], [-1], [-2]], weights=[5, 2, 3]))
    >>> result.objective, result.status, result.as_dict()
    (2, 'optimal', {1: True, 2: False})
    """

    _problems: ClassVar = (BooleanProblem,)
    _parallel: ClassVar = False

    def _prepare(self, problem: BooleanProblem) -> Task[Landscape]:
        return Landscape.of(problem, precise=True)

    def _search(self, landscape: Landscape, search: Search) -> Task[None]:
        return enumerate_assignments(landscape, search)
