"""When ``ok.solve`` eliminates variables: if a brief look finds an order that is quick."""

from optimkit._core.scheduler import Member
from optimkit._core.search import Search
from optimkit._core.slices import TICK, Task
from optimkit._problems.energy import EnergyModel
from optimkit._solvers.auto.parts import STEP_WORK
from optimkit._solvers.spins.elimination.costs import whole_costs
from optimkit._solvers.spins.elimination.order import find_order
from optimkit._solvers.spins.elimination.tree_decomposition import _Elimination

#: The search for an order gets this share of a part's work, within these numbers of ticks.
ORDERING_SHARE, LEAST_ORDERING, MOST_ORDERING = 0.02, 5e6, 1e9
#: It is not begun with fewer ticks than this for each variable and term, or with more terms than
#: this for each variable.
ORDERING_WORK, MOST_TERMS = 300, 25
#: The ticks of a table entry for each 32 bits of its cost, and the entries in a step.
ENTRY_WORK, BLOCK = 3, 1024
#: Elimination may take this share of a time limit; with none, this many ticks; and this many bytes.
TIME_SHARE, UNTIMED_WORK, MOST_MEMORY = 0.5, 3e8, 5e8
#: Its share beside that of all the heuristics. They only matter if the run is stopped early.
SHARE = 4


def elimination(
    part: Search, size: int, work: float, share: float, step_work: float = STEP_WORK
) -> Task[list[Member]]:
    """A member that proves `part`, or none if that would take long.

    The part has `size` variables and terms, and about `work` ticks. Its heuristics have `share` in
    all, and a step of their scheduler takes `step_work` ticks.
    """
    problem = part.problem
    ordering = min(max(ORDERING_SHARE * work, LEAST_ORDERING), MOST_ORDERING)
    if part.index or size > min(ordering / ORDERING_WORK, (MOST_TERMS + 1) * problem.n):
        return []
    timed = not part.limits.reproducible
    allowed = TIME_SHARE * part.time_left() / TICK if timed else UNTIMED_WORK
    model = yield from problem._cached(EnergyModel, problem._lower)
    order = yield from find_order(model, min(allowed / ENTRY_WORK, 4 * MOST_MEMORY), ordering)
    if order is None:
        return []
    costs = yield from whole_costs(model, keep_ties=False)
    entry_work = ENTRY_WORK * costs.bits / 32
    if entry_work * order.entries > allowed or order.memory(costs.bits) > MOST_MEMORY:
        return []
    solver, pace = _Elimination(order=order, costs=costs), step_work / (BLOCK * entry_work)
    return [Member(solver, part, SHARE * share, pace, needs_end=True)]
