"""Cliques of a large sparse graph, one neighbourhood at a time.

Every clique is its vertex of least degree, the apex, with a clique among that vertex's neighbours
of higher degree. Those are few, about as in a degeneracy ordering, so only their complement is ever
built.
"""

from collections.abc import Callable

import numpy as np

from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._forms.graphs._adjacency import Adjacency, link
from optimkit._forms.graphs.packing import Flags, LinkedPacking, Packing, order_by_promise
from optimkit._forms.incumbent import ScaledIncumbent
from optimkit._solvers.covers._set_search import SetSearch
from optimkit._solvers.covers._subproblems import Neighbourhoods
from optimkit._solvers.covers.base import drive_sets

FIRST_BUDGET = 1000


def search_neighbourhoods(
    linked: LinkedPacking,
    incumbent: ScaledIncumbent[Packing],
    local_search: Callable[[Adjacency, Flags, int], SetSearch],
    steps: int,
) -> Task[None]:
    """Go round the neighbourhoods that are not settled, with four times the effort each round:
    first by branch and bound, and then by `local_search`. End at a proof, or after `steps`."""
    search = incumbent.search
    apexes, budget, floor = linked.order[::-1].copy(), FIRST_BUDGET, 0
    while search.steps < steps:
        exact = Neighbourhoods(linked.graph, apexes, budget)
        exact.floor = floor
        # The first round is linear in the graph and usually the proof, so it is always finished.
        left = NO_STEP_LIMIT if budget == FIRST_BUDGET else steps - search.steps
        yield from drive_sets(incumbent, exact, left)
        if not exact.done:
            return
        apexes, floor = exact.unsettled(), exact.floor
        if not len(apexes):
            incumbent.conclude(-floor)
            return
        for apex in apexes.tolist():
            if search.steps >= steps:
                return
            weight = yield from _search_one(linked, incumbent, exact, apex, local_search, budget)
            floor = max(floor, weight)
        budget *= 4


def _search_one(
    linked: LinkedPacking,
    incumbent: ScaledIncumbent[Packing],
    exact: Neighbourhoods,
    apex: int,
    local_search: Callable[[Adjacency, Flags, int], SetSearch],
    steps: int,
) -> Task[int]:
    """Search one neighbourhood, offer its best clique, and return that clique's weight."""
    packing, search = linked.packing, incumbent.search
    members, adjacent = exact.neighbourhood(apex)
    clashes = np.ascontiguousarray(np.argwhere(np.triu(~adjacent, 1)), np.int32)
    weights = packing.weights[members]
    graph = yield from link(clashes, weights)
    start = yield from graph.extend(order_by_promise(graph, weights), np.zeros(graph.n, np.uint8))
    kernel = local_search(graph, start, search.seed())
    try:
        yield from search.drive(kernel, lambda: None, steps)
    finally:
        chosen = np.zeros(len(packing.vertices), np.bool_)
        chosen[members[kernel.best_set()]] = chosen[apex] = True
        weight = kernel.best_weight + int(packing.weights[apex])
        incumbent.offer(chosen, -weight)
    return weight
