"""The linear relaxation of a TourGraph: a variable from 0 to 1 an edge, two edges a node, cuts."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._core.search import Search
from optimkit._core.slices import Task, complete
from optimkit._forms.tours.graph import Nodes, TourGraph
from optimkit._linear.highs import new_program
from optimkit._linear.program import Answer, Matrix
from optimkit._solvers.tours.exact._cuts import CutPool
from optimkit._solvers.tours.exact._pricing import Prices, Scan
from optimkit._solvers.tours.local.candidates import WIDTH, alpha_candidates

#: A row an edge: its two nodes, the lower first.
Edges: TypeAlias = NDArray[np.int32]

#: The program's costs are scaled to about this an edge, far above the solver's tolerances,
TYPICAL_COST = 1000
#: but no leg of the first tour to more than this,
GREATEST_LEG = 1e8
#: and capped at this, which can only weaken a bound.
GREATEST_COST = 1e10
#: Costs are on two scales if a leg is this many times the usual one.
WIDE_RANGE = 10_000
#: The candidates at each node that are variables from the start.
FIRST_WIDTH = 4
#: The most edges that one node may bring into the program at a time, and into the reserve.
ENTERING_WIDTH, RESERVE_WIDTH = 5, 200
#: A cut leaves the program after this many solves in which it did not bind.
OLD_AGE = 6


@dataclass(frozen=True)
class Valuation:
    """What the duals of a solve prove."""

    prices: Prices
    #: No tour within the variables' limits, and of edges not yet eliminated, costs less.
    bound: int
    #: The reduced costs of the variables.
    reduced: NDArray[np.int64]
    #: Edges outside the program whose reduced costs are negative.
    wanted: Edges


class Relaxation:
    """Only some edges are variables. The others are accounted for by their reduced costs."""

    def __init__(self, graph: TourGraph, search: Search | None) -> None:
        from scipy.sparse import csr_array

        self.graph = graph
        self.program = new_program(search)
        self.program.add_rows(csr_array((graph.size, 0)), *np.full((2, graph.size), 2.0))
        self.pool = CutPool(graph.size)
        #: The graph's cost for a cost of 1 in the program.
        self.unit = 1.0
        #: The edges that are variables, and their limits.
        self.ends: Edges = np.empty((0, 2), np.int32)
        self.lower = np.empty(0, np.int8)
        self.upper = np.empty(0, np.int8)
        #: The other edges that a good enough tour may use; None for all of them.
        self.reserve: Edges | None = None
        #: The pool's index of each row after the equations, and the solves since it last bound.
        self.cuts = np.empty(0, np.int32)
        self.ages = np.empty(0, np.int64)

    def start(self, tour: Nodes) -> Task[None]:
        """Make variables of the fixed edges, a tour's edges and each node's best candidates."""
        graph = self.graph
        legs = graph.leg_costs(tour)
        usual = max(graph.usual_cost(tour) or graph.costs.missing // graph.size, 1) / graph.size
        longest = int(legs.max(where=legs < graph.costs.missing, initial=0))
        self.unit = max(usual / TYPICAL_COST, longest / GREATEST_LEG)
        if longest > WIDE_RANGE * usual:
            self.program.stop_perturbing()
        candidates = yield from alpha_candidates(graph, WIDTH)
        others = np.column_stack([graph.partners, candidates.nodes[:, :FIRST_WIDTH]])
        nodes, places = np.nonzero(others >= 0)
        first = np.concatenate([nodes, tour])
        second = np.concatenate([others[nodes, places], np.roll(tour, -1)])
        keys = np.unique(self._keys(np.sort(np.column_stack([first, second]), axis=1)))
        yield
        self.add_edges(np.column_stack(np.divmod(keys, graph.size)).astype(np.int32))
        fixed = (graph.partners[self.ends[:, 0]] == self.ends[:, 1:]).any(axis=1)
        present = self._costs(self.ends) < graph.costs.missing
        self.limit(fixed.astype(np.int8), present.astype(np.int8))

    def solve(self) -> Task[Answer]:
        answer = yield from self.program.solve()
        self.ages = np.where(answer.duals[self.graph.size :] < -1e-7, 0, self.ages + 1)
        return answer

    def limit(self, lower: NDArray[np.int8], upper: NDArray[np.int8]) -> None:
        """Set the limits of the first variables, and free those after them."""
        later = len(self.ends) - len(lower)
        lower = np.concatenate([lower, np.zeros(later, np.int8)])
        upper = np.concatenate([upper, np.ones(later, np.int8)])
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self.lower, self.upper = lower, upper
        self.program.set_bounds(changed, lower[changed], upper[changed])

    def add_edges(self, ends: Edges) -> None:
        from scipy.sparse import csc_array, vstack

        count = len(ends)
        degrees = csc_array(
            (np.ones(2 * count), ends.ravel(), np.arange(0, 2 * count + 1, 2)),
            shape=(self.graph.size, count),
        )
        entries = vstack([degrees.tocsr(), self._rows(self.cuts, ends, anew=False)[0]])
        self.program.add_columns(np.minimum(self._costs(ends) / self.unit, GREATEST_COST), entries)
        self.ends = np.concatenate([self.ends, ends])
        self.lower = np.concatenate([self.lower, np.zeros(count, np.int8)])
        self.upper = np.concatenate([self.upper, np.ones(count, np.int8)])
        if self.reserve is not None:
            self.reserve = self.reserve[~np.isin(self._keys(self.reserve), self._keys(ends))]

    def add_cuts(self, most: int) -> int:
        """Replace the idle cuts by the best that have been proposed. Return how many are new."""
        cuts = self.pool.take(most)
        cuts = np.setdiff1d(cuts, self.cuts).astype(np.int32)
        if len(cuts):
            self.drop_cuts(OLD_AGE)
            entries, limits = self._rows(cuts, self.ends, anew=True)
            self.program.add_rows(entries, np.full(len(limits), -np.inf), limits)
            self.cuts = np.concatenate([self.cuts, cuts])
            self.ages = np.concatenate([self.ages, np.zeros(len(cuts), np.int64)])
        return len(cuts)

    def drop_cuts(self, age: int) -> None:
        kept = self.ages < age
        if not kept.all():
            self.program.keep_rows(np.concatenate([np.ones(self.graph.size, bool), kept]))
            self.cuts, self.ages = self.cuts[kept], self.ages[kept]

    def value(self, answer: Answer) -> Task[Valuation]:
        """Turn an answer's duals into a true bound. For a ray, a bound above 0 means no tour."""
        prices = self._prices(answer)
        bound, reduced = prices.bound(self.ends, self.lower, self.upper)
        shortfall, ends, costs, _ = yield from self._outside(prices, -1, ENTERING_WIDTH)
        order = np.argsort(costs, kind="stable")[: self.graph.size]
        # Reduced costs that only rounding made negative are not worth a variable.
        noise = 0 if answer.x is None else 1e-7 * self.unit
        return Valuation(prices, bound + shortfall, reduced, ends[order[costs[order] < -noise]])

    def fix(self, valuation: Valuation, cutoff: int) -> None:
        """Fix the variables whose other value would take the bound past the cutoff."""
        room, free = _room(valuation, cutoff), self.lower < self.upper
        self.limit(
            self.lower | (free & (valuation.reduced < -room)),
            self.upper & ~(free & (valuation.reduced > room)),
        )

    def eliminate(self, valuation: Valuation, cutoff: int) -> Task[None]:
        """Drop from the reserve the edges that would take a bound for all tours past the cutoff."""
        room = _room(valuation, cutoff)
        _, ends, _, whole = yield from self._outside(valuation.prices, room, RESERVE_WIDTH)
        if whole:
            self.reserve = ends

    def drop_edges(self) -> None:
        """Forget the variables that are fixed at 0, which must hold for all tours that matter."""
        if self.reserve is not None:
            kept = self.upper > 0
            self.program.keep_columns(kept)
            self.ends, self.lower, self.upper = self.ends[kept], self.lower[kept], self.upper[kept]

    def unlisted(self) -> Task[Edges]:
        """Some of the edges that are neither variables nor eliminated, if there are any."""
        nothing = Answer(None, np.zeros(self.graph.size + len(self.cuts)), 0)
        return (yield from self._outside(self._prices(nothing), 0, ENTERING_WIDTH))[1]

    def _outside(
        self, prices: Prices, limit: int, width: int
    ) -> Task[tuple[int, Edges, NDArray[np.int64], bool]]:
        """Price the edges that are not variables, as a Scan does."""
        if self.reserve is None:
            scan = Scan(prices, np.sort(self._keys(self.ends)), limit, width)
            yield from complete(scan)
            return *scan.result(), scan.complete
        zeros = np.zeros(len(self.reserve), np.int8)
        total, reduced = prices.bound(self.reserve, zeros, zeros + 1)
        listed = reduced <= limit
        return total - prices.constant, self.reserve[listed], reduced[listed], True

    def _prices(self, answer: Answer) -> Prices:
        size, duals, ray = self.graph.size, np.nan_to_num(answer.duals), answer.x is None
        unit = 2.0**40 / (np.abs(duals).max() or 1) if ray else self.unit
        whole = np.rint(np.clip(duals * unit, -(2.0**60), 2.0**60)).astype(np.int64)
        return Prices(self.graph.costs, self.pool, whole[:size], self.cuts, -whole[size:], ray)

    def _rows(self, cuts: NDArray[np.int32], ends: Edges, *, anew: bool) -> tuple[Matrix, Any]:
        from scipy.sparse import csr_array

        values, columns, starts, limits = self.pool.rows(cuts, ends, anew)
        entries = csr_array((values.astype(float), columns, starts), shape=(len(cuts), len(ends)))
        return entries, limits.astype(float)

    def _costs(self, ends: Edges) -> NDArray[np.int64]:
        return self.graph.costs.between(ends[:, 0].copy(), ends[:, 1].copy())

    def _keys(self, ends: NDArray[Any]) -> NDArray[np.int64]:
        return ends[:, 0].astype(np.int64) * self.graph.size + ends[:, 1]


def _room(valuation: Valuation, cutoff: int) -> int:
    return min(cutoff - valuation.bound, 2**61)
