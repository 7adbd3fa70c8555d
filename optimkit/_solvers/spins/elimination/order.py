"""Choosing an elimination order, and what it will cost."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import LONGEST_SLICE, Task, advance_for
from optimkit._problems.energy import EnergyModel
from optimkit._solvers.spins.elimination._ordering import MIN_DEGREE, MIN_FILL, SWEEP, Ordering

#: Min-degree is the quickest rule, sweeps suit lattices, and min-fill suits most other graphs.
FIRST_RULES = MIN_DEGREE, SWEEP, MIN_FILL
#: These break ties otherwise. They go on while ordering has taken fewer ticks than this for each
#: table entry of the best order.
FURTHER_RULES, TICKS_AN_ENTRY = (SWEEP, MIN_FILL) * 8, 0.25
#: No order is followed beyond this width, at which one table takes terabytes.
WIDEST = 40
#: If the quicker rules have failed after this many ticks, the graph is too large to wait for more.
HOPELESS_WORK = 1e8
#: The bytes of a bucket besides its table, and those that an entry keeps to the end: two bits for
#: its best values and one for whether an optimum passes through it.
BUCKET_BYTES, ENTRY_BYTES = 300, 3 / 8


@dataclass(frozen=True, eq=False)
class Order:
    """The variables in the order of their elimination, which implies a tree decomposition.

    Everything but `variables` speaks of a variable by its position there.
    """

    variables: NDArray[np.int32]
    #: The scope of each: the later variables that its table depends on, the last first.
    scope_starts: NDArray[np.int64]
    scopes: NDArray[np.int32]
    #: The model's soft terms and then its hard ones, as in `Terms`.
    starts: NDArray[np.int64]
    literals: NDArray[np.int32]
    #: The largest scope, and the entries of all the tables.
    width: int
    entries: float

    def memory(self, bits: int) -> float:
        """The most bytes in use at once, with costs of `bits`. A table is kept until its parent's
        is made."""
        widths = np.diff(self.scope_starts)
        sizes, inner = np.exp2(widths), widths > 0
        freed = np.bincount(
            self.scopes[self.scope_starts[1:][inner] - 1], sizes[inner], len(widths)
        )
        held = float((np.cumsum(sizes - freed) + freed).max(initial=0))
        return held * bits / 8 + ENTRY_BYTES * self.entries + BUCKET_BYTES * len(widths)


def find_order(
    model: EnergyModel, most_entries: float = math.inf, work: float = math.inf
) -> Task[Order | None]:
    """The order of the fewest entries among a few greedy ones, tried for at most about `work`
    ticks. It is None if each has more than `most_entries`, or is wider than WIDEST."""
    starts, literals = yield from _all_terms(model)
    best, spent = None, 0
    for seed, rule in enumerate(FIRST_RULES + FURTHER_RULES):
        if best and spent > TICKS_AN_ENTRY * best.entries:
            break
        hopeless = seed == len(FIRST_RULES) or (rule == MIN_FILL and spent > HOPELESS_WORK)
        if spent > work or (hopeless and not best):
            break
        most = best.entries if best else most_entries
        widest = int(min(math.log2(max(most, 1)), WIDEST))
        kernel = Ordering(model.n, starts, literals, rule, widest, most, seed)
        # Whether an order counts must not depend on where the slices end.
        while not kernel.done and spent + kernel.spent <= work:
            advance_for(kernel, LONGEST_SLICE)
            yield
        spent += kernel.spent
        if kernel.complete and spent <= work:
            best = kernel
    if best is None:
        return None
    variables, scope_starts, scopes = yield from best.buckets()
    position = np.empty(model.n, np.int32)
    position[variables] = np.arange(model.n)
    literals = 2 * position.take(literals >> 1) + (literals & 1)
    return Order(variables, scope_starts, scopes, starts, literals, best.width, best.entries)


def _all_terms(model: EnergyModel) -> Task[tuple[NDArray[np.int64], NDArray[np.int32]]]:
    starts, literals = [np.zeros(1, np.int64)], [np.zeros(0, np.int32)]
    for terms in (*model.soft, *model.hard):
        starts.append(terms.starts[1:] - terms.starts[0] + sum(map(len, literals)))
        literals.append(terms.literals[terms.starts[0] : terms.starts[-1]])
        yield
    return np.concatenate(starts), np.concatenate(literals)
