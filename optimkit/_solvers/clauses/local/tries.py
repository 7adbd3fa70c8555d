"""One worker's tries: where each starts, and how its best reaches the run loop."""

import math
from collections.abc import Iterable
from itertools import count

import numpy as np

from optimkit._core.search import Search
from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._forms.clauses.formula import Bits, Formula
from optimkit._solvers.clauses.local._walk import Walk


class Tries:
    """Runs walks from new starts, and counts them in the search's ``stats``."""

    def __init__(self, formula: Formula, search: Search) -> None:
        self.formula = formula
        self.search = search
        self.incumbent = formula.incumbent(search)
        search.stats["tries"] = 0

    def up_to(self, most: float) -> Iterable[int]:
        """Count to `most`, which may be infinite, while there is something to gain."""
        for index in count():
            if index >= most or self.incumbent.cheapest == 0 or self.formula.contradictory:
                return
            yield index

    def next_start(self) -> Bits:
        """The initial solution for the first try, or else a random one."""
        self.search.stats["tries"] += 1
        if self.search.stats["tries"] == 1 and self.incumbent.initial is not None:
            return self.incumbent.initial
        table = self.formula.table
        bits = np.zeros(table.n, np.uint8)
        bits[table.used] = self.search.rng.integers(2, size=len(table.used), dtype=np.uint8)
        return bits

    def run(self, walk: Walk, start: Bits, steps: float = math.inf) -> Task[None]:
        """Walk from `start` until the walk is done or has made `steps` steps."""
        yield from walk.restart(start)
        if walk.improved:
            walk.improved = False
            self._report(walk)
        yield
        yield from self.resume(walk, steps)

    def resume(self, walk: Walk, steps: float) -> Task[None]:
        walk.goal = self.incumbent.goal
        for _ in self.search.drive(
            walk, lambda: self._report(walk), int(min(steps, NO_STEP_LIMIT))
        ):
            yield
            walk.goal = self.incumbent.goal
        yield

    def _report(self, walk: Walk) -> None:
        self.incumbent.offer(walk.best(), walk.best_cost)
