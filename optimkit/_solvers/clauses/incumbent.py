"""A worker's best assignment, on its way between the kernels and the run loop."""

import numpy as np

from optimkit._core.search import TOLERANCE, Found, Search
from optimkit._forms.clauses.formula import Formula
from optimkit._forms.clauses.reduction import Bits


class Incumbent:
    """Translates between a formula's bits and costs and a search's solutions and objectives."""

    def __init__(self, formula: Formula, search: Search) -> None:
        self.formula = formula
        self.search = search
        #: The least cost reported; that of a hard clause while there is none.
        self.cost = formula.table.hard_weight
        self.initial = None if search.initial is None else self._project(search.initial)
        self._seen: Found | None = None
        if formula.exact:
            search.prove(formula.offset)

    @property
    def goal(self) -> int:
        """The cost at which a kernel must pause, since the run may be over."""
        return self.formula.cost_near(self.search.goal)

    def report(self, bits: Bits, cost: int | None = None) -> None:
        """Offer an assignment, which must not be changed afterwards."""
        formula = self.formula
        cost = formula.cost(bits) if cost is None else cost
        if cost >= formula.table.hard_weight:
            return
        self.cost = min(self.cost, cost)
        solution = formula.reduction.lift(bits.view(bool))
        before = self.search.best
        self.search.offer(solution, formula.objective(cost) if formula.exact else None)
        if before is self._seen:
            self._seen = self.search.best
        if cost == 0:
            self.search.prove_best()

    def adopt(self) -> Bits | None:
        """Take over and return the search's best solution, if it is new and came from elsewhere."""
        found = self.search.best
        if found is None or found is self._seen:
            return None
        self._seen = found
        self.report(bits := self._project(found.solution))
        return bits

    def exhausted(self) -> bool:
        """Report that nothing costs less than `cost`; return whether that settles the problem.

        It does not if the rounding of the weights could hide a better assignment.
        """
        formula = self.formula
        allowed = TOLERANCE * self.cost if isinstance(formula.offset, float) else 0
        if self.cost in (0, formula.table.hard_weight) or formula.error <= allowed:
            self.search.prove_best()
            return True
        return False

    def _project(self, solution: np.ndarray) -> Bits:
        return np.array(self.formula.reduction.project(solution), np.uint8)
