"""Novelty++ with falling noise, for the portfolio."""

import math
from dataclasses import dataclass

from optimkit.core.search import Search
from optimkit.core.slices import Task
from optimkit.solvers.clause_form.base import _ClauseSolver
from optimkit.solvers.clause_form.formula import Formula
from optimkit.solvers.clause_search._focused import NoveltyWalk
from optimkit.solvers.clause_search.focused import NoveltyPlusPlus
from optimkit.solvers.clause_search.tries import Tries

#: The noise ends at LONG_END after LONG_RUN flips a variable or more, and lower after fewer.
LONG_RUN, LONG_END, SHORT_END = 500, 0.47, 0.40
#: Flips between two changes of the noise.
STAGE = 16_384


@dataclass(frozen=True, kw_only=True, repr=False)
class _CoolingNovelty(_ClauseSolver):
    """One try that fills `time_limit` or `max_steps`.

    The noise that solves a hard random formula soonest keeps many clauses violated until nearly
    the end. Lowering it as the budget runs out leaves several times fewer.
    """

    def _search(self, formula: Formula, search: Search) -> Task[None]:
        usual, tries = NoveltyPlusPlus(), Tries(formula, search)
        walk = NoveltyWalk(formula.table, search.seed(), usual.p, usual.dp)
        yield from tries.run(walk, tries.next_start(), STAGE)
        seconds = search.time_left()
        while not walk.done:
            progress = search.steps / search.limits.max_steps
            if 0 < seconds < math.inf:
                progress = min(1 - search.time_left() / seconds, 1)
            length = search.steps / max(progress, 1e-9) / (LONG_RUN * formula.table.n)
            end = SHORT_END + (LONG_END - SHORT_END) * min(length, 1)
            walk.p = usual.p + (end - usual.p) * progress
            yield from tries.resume(walk, STAGE)
