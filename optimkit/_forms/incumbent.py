"""A search's incumbent in the whole numbers of a form: a kernel's only way to and from it."""

import math
from typing import Any, Generic, Protocol, TypeVar

from optimkit._core.incumbent import Found
from optimkit._core.objective_map import ObjectiveMap
from optimkit._core.problem import Objective, Solution
from optimkit._core.search import Search


class Form(Protocol):
    """A problem as *states* with whole *costs*, of which the least is wanted."""

    @property
    def objective(self) -> ObjectiveMap:
        """From the cost of a feasible state to the objective of its solution."""

    def lift(self, state: Any) -> Solution:
        """The solution that a state stands for."""

    def project(self, solution: Solution) -> Any:
        """A state whose solution is no worse, if `solution` is feasible."""

    def cost(self, state: Any) -> int: ...


F = TypeVar("F", bound=Form)


class ScaledIncumbent(Generic[F]):
    """No state costs less than `floor`, and the feasible ones cost less than `ceiling`."""

    def __init__(self, form: F, search: Search, floor: int, ceiling: int) -> None:
        self.form, self.search, self.floor, self.ceiling = form, search, floor, ceiling
        self.initial = None if search.initial is None else form.project(search.initial)
        #: The least cost of any state offered or adopted.
        self.cheapest = ceiling
        #: The last solution that is known here, and the last that came from here.
        self._seen: Found | None = None
        self._own: Found | None = None
        self._goal: tuple[Objective | None, int] = None, 0

    @property
    def goal(self) -> int:
        """The cost at which a kernel must pause, since the run may be over."""
        if (goal := self.search.incumbent.goal) != self._goal[0]:
            self._goal = goal, self.cost_limit(goal)
        return self._goal[1]

    def cost_limit(self, objective: Objective) -> int:
        """The highest cost at which a feasible state may be as good as `objective`."""
        limit = self.form.objective.threshold(objective)
        return math.floor(min(max(limit, self.floor - 1), self.ceiling - 1))

    def cost_to_improve(self, tie: float) -> int:
        """The highest cost at which a state may beat the best solution. Float objectives that
        differ by less than the share `tie` count as equal."""
        if (best := self.search.best) is None:
            return self.ceiling - 1
        objective = best.objective
        step: Objective = 1
        if not isinstance(objective, int):
            step = tie * (abs(objective) or self.search.problem._least_weight())
        return self.cost_limit(objective - self.search.incumbent.sign * step)

    def offer(self, state: Any, cost: int | None = None) -> None:
        """Report a state, which must not be changed afterwards."""
        form, search = self.form, self.search
        cost = form.cost(state) if cost is None else cost
        if cost >= self.ceiling:
            return
        # Which of a kernel's improvements get here depends on its slices, so the last wins a tie.
        rival = self._own if cost < self.cheapest else None
        self.cheapest, before = min(self.cheapest, cost), search.best
        estimate, error = form.objective.estimate(cost)
        search.incumbent.offer(lambda: form.lift(state), search.origin(), estimate, error, rival)
        if search.best is not before:
            self._seen = self._own = search.best
        if cost == self.floor:
            self.conclude()

    def adopt(self) -> Any:
        """Take over the best solution and return its state, if it came from elsewhere since."""
        self.search.incumbent.refresh()
        found = self.search.best
        if found is None or found is self._seen:
            return None
        self._seen, self._own = found, None
        self.offer(state := self.form.project(found.solution))
        return state

    def prove(self, cost: int) -> None:
        """Report that no state costs less than this, unless it is one that was offered."""
        self.search.incumbent.prove(self._bound(cost))

    def conclude(self, cost: int | None = None) -> bool:
        """Report the end of an exact search, as in `prove`; by default, that none is cheaper.

        Return whether that settles the problem. It does not if rounding could hide a better state.
        """
        self.search.incumbent.conclude(self._bound(self.cheapest if cost is None else cost))
        return self.search.incumbent.settled

    def _bound(self, cost: int) -> Objective:
        incumbent = self.search.incumbent
        bound = self.form.objective.bound(cost if cost < self.ceiling else math.inf)
        return incumbent.best.objective if incumbent.best and incumbent.reaches(bound) else bound
