"""A TourGraph as a directed matrix of cities, for the searches that start at city 0."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import Task
from optimkit._forms.tours.graph import Nodes, TourGraph

#: The cost of an edge that no tour may use, as the kernels know it.
FORBIDDEN = 2**60
#: The most cities for a search that looks at all their pairs in one step.
MOST_DENSE = 2000


@dataclass(frozen=True)
class Cities:
    """The cities in their own order, and then the hub of an open path."""

    graph: TourGraph
    #: The graph's node by which each city is left, and that by which it is entered.
    exits: Nodes
    entries: Nodes
    #: Directed fixed edges are made so by forbidding their rivals.
    costs: NDArray[np.int64]
    #: The cities to which each has an undirected fixed edge, padded with -1.
    partners: Nodes

    def to_tour(self, order: Nodes) -> Nodes:
        if self.graph.problem.symmetric:
            return self.exits[order]
        return np.column_stack([self.entries[order], self.exits[order]]).ravel()


def city_matrix(graph: TourGraph) -> Task[Cities]:
    problem = graph.problem
    count = problem.n + (not problem.closed)
    exits = np.argsort(graph.cities[:count]).astype(np.int32)
    entries = exits if problem.symmetric else exits + count
    costs = np.empty((count, count), np.int64)
    for city in range(count):
        row = graph.costs.between(np.full(count, exits[city], np.int32), entries)
        costs[city] = np.where(row < graph.costs.missing, row, FORBIDDEN)
        if city % 32 == 31:
            yield
    np.fill_diagonal(costs, FORBIDDEN)
    partners = np.full((count, 2), -1, np.int32)
    if problem.symmetric:
        fixed = graph.partners[exits]
        partners[fixed >= 0] = graph.cities[fixed[fixed >= 0]]
        # A tour can be run either way, so the edges at city 0 may be given a direction.
        first, last = partners[0]
        arcs = [(0, first)] * int(first >= 0) + [(last, 0)] * int(last >= 0)
        partners[0] = -1
    else:
        arcs = problem._required_edges()
    for tail, head in arcs:
        cost = costs[tail, head]
        costs[tail, :] = costs[:, head] = FORBIDDEN
        costs[tail, head] = cost
    return Cities(graph, exits, entries, costs, partners)
