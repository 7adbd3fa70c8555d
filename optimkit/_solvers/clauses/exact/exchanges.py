"""Local search among the solutions of the hard clauses, with moves made by the CDCL kernel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._forms.clauses.formula import Bits, Formula
from optimkit._solvers.clauses.base import _ClauseSolver
from optimkit._solvers.clauses.exact.oracle import Oracle

#: A move gives up after this many cores, or this many conflicts in the search for one.
MOST_CORES, MOST_CONFLICTS = 20, 500
#: For the acceptance of a worse solution, in mean weights.
TEMPERATURE = 0.35


@dataclass(frozen=True, kw_only=True, repr=False)
class _ClauseExchanges(_ClauseSolver):
    """Satisfies a violated soft clause, and gives up light ones for it. A step is a conflict.

    It suits hard clauses that chain many variables, where single flips seldom lead from one
    solution to another. The search must have a solution already, and it follows any better one.
    """

    def _search(self, formula: Formula, search: Search) -> Task[None]:
        incumbent, oracle = formula.incumbent(search), Oracle(formula, search)
        yield from oracle.load()
        yield from oracle.price_selectors()
        table, current = formula.table, incumbent.adopt()
        assert current is not None
        weights = table.weights[table.n_hard :]
        while incumbent.cheapest:
            lost = table.violated(current)[table.n_hard :]
            oracle.kernel.prefer(current)
            bits = yield from _exchange(oracle, weights, lost)
            if bits is not None:
                incumbent.offer(bits, cost := formula.cost(bits))
                allowance = TEMPERATURE * formula.mean_weight * search.rng.exponential()
                if cost - int(weights @ lost) <= allowance:
                    current = bits
            yield
            if (better := incumbent.adopt()) is not None:
                current = better


def _exchange(
    oracle: Oracle, weights: NDArray[np.int64], lost: NDArray[np.bool_]
) -> Task[Bits | None]:
    """A solution that satisfies one of the `lost` clauses and keeps most of the others."""
    rng, selectors = oracle.search.rng, oracle.selectors
    # The least of these is a random clause, with odds that go by its weight.
    clocks = rng.exponential(size=len(weights)) / weights
    wanted = selectors[lost][clocks[lost].argmin()]
    kept = np.flatnonzero(~lost)
    for _ in range(MOST_CORES):
        answer = yield from oracle.ask(np.append(wanted, selectors[kept]), MOST_CONFLICTS)
        if answer is not False:
            return oracle.model() if answer else None
        blamed = kept[np.isin(selectors[kept], oracle.kernel.core())]
        if not len(blamed):
            break
        kept = kept[kept != blamed[clocks[blamed].argmax()]]
        yield
    return None
