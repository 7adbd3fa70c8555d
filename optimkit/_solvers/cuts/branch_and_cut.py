"""Branch and cut for sparse cut problems, on the edges and their odd-cycle inequalities."""

import heapq
import math
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.search import Search
from optimkit._core.slices import Task, complete
from optimkit._forms.cuts import SignedGraph
from optimkit._linear.duals import dual_bound
from optimkit._linear.highs import import_scipy, new_program
from optimkit._linear.program import Floats
from optimkit._solvers.cuts._cycles import OddCycles
from optimkit._solvers.cuts._graphs import sides_from
from optimkit._solvers.cuts.blocks import Block, Blocks, _CutSolver

#: The tolls with which cycles are looked for, until there is one for this share of the nodes.
TOLLS, PLENTY = (0.15, 0.08, 0.04, 0.01, 0.001, 1e-9), 0.3
#: A node that is on this many new cycles is not looked from.
ENOUGH = 20
#: A row is dropped once it has been slack in this many programs.
IDLE = 2
#: A node is split once this many rounds have closed less than this share of its gap.
ROUNDS, PROGRESS = 5, 0.03
#: Equal weights stall the simplex method, so its costs are blurred. That takes at most this share
#: of the least difference between two cuts from a bound.
BLUR = 0.5
#: HiGHS gets costs of at most about this size.
LARGEST_COST = 2**16


@dataclass(frozen=True, kw_only=True, repr=False)
class _CycleCuts(_CutSolver):
    """A step is a linear program."""

    @property
    def _name(self) -> str:
        return "BranchAndCut"

    def _search_block(self, block: Block, blocks: Blocks) -> Task[None]:
        search = blocks.search
        if not (yield from import_scipy(search)):
            return
        relaxation, order = _Relaxation(block.graph, search), count()
        #: Each open node's bound, and the edges that it fixes as 2 e + 1 if cut and else 2 e.
        nodes = [(float(block.bound), 0, np.zeros(0, np.int32))]
        pruned = math.inf
        while nodes:
            bound, _, fixed = heapq.heappop(nodes)
            rest = min(nodes[0][0] if nodes else math.inf, pruned)
            if block.graph.rounded_up(bound) <= blocks.cutoff(block):
                search.stats["nodes"] += 1
                relaxation.fix(fixed)
                bound = yield from _tighten(relaxation, block, blocks, bound, rest)
            cutoff = blocks.cutoff(block)
            if block.graph.rounded_up(bound) > cutoff:
                pruned = min(pruned, bound)
                continue
            implied, excluded = relaxation.implied(cutoff)
            pruned, fixed = min(pruned, excluded), np.append(fixed, implied)
            if (edge := relaxation.edge_to_split(fixed)) is None:  # Every edge is fixed.
                blocks.offer(block, relaxation.sides(fixed))
                continue
            for side in 0, 1:
                heapq.heappush(nodes, (bound, -next(order), np.append(fixed, 2 * edge + side)))
        blocks.prove(block, pruned)


def _tighten(
    relaxation: "_Relaxation", block: Block, blocks: Blocks, bound: float, rest: float
) -> Task[float]:
    """Add cycles to a node until it is pruned or they stop paying. `rest` bounds the others."""
    history: list[float] = []
    while True:
        bound = max(bound, (yield from relaxation.solve()))
        blocks.search.steps += 1
        blocks.offer(block, relaxation.sides())
        blocks.prove(block, min(bound, rest))
        yield
        cutoff = blocks.cutoff(block)
        history.append(bound)
        slow = len(history) > ROUNDS and bound - history[-1 - ROUNDS] < PROGRESS * (cutoff - bound)
        if block.graph.rounded_up(bound) > cutoff or (slow and relaxation.is_fractional):
            return bound
        if not (yield from relaxation.add_cycles()):
            return bound


class _Relaxation:
    def __init__(self, graph: SignedGraph, search: Search) -> None:
        from scipy.sparse import csr_array

        self.graph, self.search, self.program = graph, search, new_program(search)
        size = len(graph.weights)
        self.scale = 2.0 ** max(math.frexp(np.abs(graph.weights).max() / LARGEST_COST)[1], 0)
        self.costs = graph.weights / self.scale
        self.rows: Any = csr_array((0, size))
        self.limits, self.idle = np.zeros(0), np.zeros(0, np.int64)
        self.lower, self.upper = np.zeros(size), np.ones(size)
        self.x, self.reduced_costs, self.bound = np.full(size, 0.5), np.zeros(size), -math.inf
        self.program.stop_perturbing()
        blur = min(BLUR * graph.grain / np.abs(graph.weights).sum(), 0.01)
        self.program.add_columns(
            self.costs * (1 + blur * search.rng.uniform(-1, 1, size)), self.rows
        )

    def fix(self, fixed: NDArray[Any]) -> None:
        lower, upper = np.zeros_like(self.lower), np.ones_like(self.upper)
        lower[fixed >> 1] = upper[fixed >> 1] = fixed & 1
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        self.program.set_bounds(changed, lower[changed], upper[changed])
        self.lower, self.upper = lower, upper

    def solve(self) -> Task[float]:
        """The node's bound, from the duals."""
        answer = yield from self.program.solve()
        if answer.x is None:
            empty = self._proved(0 * self.costs, answer.duals)[0] > 0
            self.bound, self.reduced_costs = math.inf if empty else -math.inf, 0 * self.costs
            self.x = (self.lower + self.upper) / 2
            return self.bound
        self.x = answer.x.clip(self.lower, self.upper)
        self.bound, self.reduced_costs = self._proved(self.costs, answer.duals)
        self.idle = (self.idle + 1) * (self.rows @ self.x < self.limits - 1e-6)
        return self.bound

    def _proved(self, costs: Floats, duals: Floats) -> tuple[float, Floats]:
        no_limits = np.full(len(duals), -np.inf)
        proved = dual_bound(costs, self.rows, no_limits, self.limits, np.ones(len(costs)), duals)
        reduced = proved.reduced_costs * self.scale
        forced = reduced.clip(0) @ self.lower - reduced.clip(max=0) @ (1 - self.upper)
        bound = proved.bound * self.scale
        return bound + forced - 2**-50 * (abs(bound) + len(costs) * forced), reduced

    def add_cycles(self) -> Task[bool]:
        """Return whether any is violated."""
        from scipy.sparse import csr_array, vstack

        found, graph = [], self.graph
        for toll in TOLLS:
            kernel = OddCycles(graph, self.x, self.search.rng.permutation(graph.n), toll, ENOUGH)
            yield from complete(kernel)
            starts, signed = kernel.cycles()
            entries = 2.0 * (signed & 1) - 1, signed >> 1, starts
            found.append(csr_array(entries, (len(starts) - 1, len(self.x))))
            if sum(rows.shape[0] for rows in found) >= PLENTY * graph.n:
                break
            yield
        rows: Any = vstack(found, format="csr")
        digests = rows @ self.search.rng.integers(2**40, size=len(self.x))
        rows = rows[np.unique(digests, return_index=True)[1]]
        if not rows.shape[0]:
            return False
        limits, kept = (rows > 0).sum(axis=1) - 1.0, self.idle < IDLE
        self.program.keep_rows(kept)
        self.program.add_rows(rows, np.full(len(limits), -np.inf), limits)
        self.rows = vstack([self.rows[np.flatnonzero(kept)], rows], format="csr")
        self.limits = np.append(self.limits[kept], limits)
        self.idle = np.append(self.idle[kept], np.zeros(len(limits), np.int64))
        return True

    @property
    def is_fractional(self) -> bool:
        return bool((np.abs(self.x - 0.5) < 0.49).any())

    def sides(self, fixed: NDArray[Any] | None = None) -> NDArray[np.uint8]:
        """A cut that follows the surest edges, or the `fixed` ones."""
        x = self.x.copy()
        if fixed is not None:
            x[fixed >> 1] = fixed & 1
        order = np.lexsort((-np.abs(self.costs), -np.abs(x - 0.5).round(6)))
        return sides_from(self.graph, (x > 0.5).view(np.uint8), order)

    def implied(self, cutoff: float) -> tuple[NDArray[Any], float]:
        """The edges that reduced costs fix, and a bound on the cuts that this leaves out."""
        others = np.nextafter(self.bound + np.abs(self.reduced_costs), -np.inf)
        edges = np.flatnonzero((others > cutoff) & (self.lower < self.upper))
        return 2 * edges + (self.reduced_costs[edges] < 0), others[edges].min(initial=math.inf)

    def edge_to_split(self, fixed: NDArray[Any]) -> int | None:
        scores = (0.5 - np.abs(self.x - 0.5) + 1e-9) * np.abs(self.costs)
        scores[fixed >> 1] = -1
        return int(scores.argmax()) if scores.max() > 0 else None
