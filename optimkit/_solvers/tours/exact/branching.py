"""Choosing the edge on which branch and cut splits a node."""

import numpy as np

from optimkit._core.slices import Task
from optimkit._linear.program import Answer, Floats
from optimkit._solvers.tours.exact.relaxation import Relaxation

#: The edges that are tried at a node, and the pivots that each of their two values gets.
PROBES, PIVOTS = 8, 40


class Brancher:
    """Strong branching: it tries a few edges, those that did well before or are new."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        #: For a variable that was tried, the rise in the optimum per unit of change down and up.
        self.slopes: dict[int, Floats] = {}

    def choose(self, answer: Answer, ceiling: float) -> Task[tuple[int, int]]:
        """A free variable, or -1 if there is none, and the value to take first."""
        relaxation, x = self.relaxation, answer.x
        free = np.flatnonzero(relaxation.lower < relaxation.upper)
        if x is None or not len(free):
            return (int(free[0]) if len(free) else -1), 1
        fractional = free[np.minimum(x[free], 1 - x[free]) > 1e-4]
        if not len(fractional):
            return int(free[np.argmax(x[free])]), 0
        usual = np.mean(list(self.slopes.values()), axis=0) if self.slopes else np.ones(2)
        slopes = np.array([self.slopes.get(column, usual) for column in fractional.tolist()])
        changes = np.column_stack([x[fractional], 1 - x[fractional]])
        order = np.argsort(-(slopes * changes).prod(axis=1), kind="stable")[:PROBES]
        best, choice = -1.0, (int(fractional[order[0]]), 1)
        for column, change in zip(fractional[order].tolist(), changes[order], strict=True):
            rises = np.empty(2)
            for value in 0, 1:
                yield
                estimate = relaxation.program.probe(column, value, PIVOTS, ceiling)
                if estimate is None:
                    return choice
                rises[value] = max(estimate - answer.value, 1e-6)
            self.slopes[column] = (rises / change + self.slopes.get(column, rises / change)) / 2
            if rises.prod() > best:
                best, choice = rises.prod(), (column, int(rises[1] <= rises[0]))
            if rises.min() >= ceiling - answer.value - 1e-6:
                break
        return choice
