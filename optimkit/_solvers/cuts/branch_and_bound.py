"""Branch and bound for dense cut problems, on a semidefinite bound with triangles and pentagons."""

import heapq
import math
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import LONGEST_SLICE, Task, advance_for
from optimkit._linear.program import Floats
from optimkit._solvers.cuts._vectors import (
    VECTOR_RANK,
    Lagrangian,
    violated_pentagons,
    violated_triangles,
)
from optimkit._solvers.cuts.blocks import FEW_NODES, Block, Blocks, _CutSolver, as_matrix, least_cut

#: The most nodes of a block.
MOST_NODES = 1000
#: A round makes this many evaluations, at this strength of the augmented Lagrangian for weights
#: whose root mean square is 1.
EVALUATIONS, STRENGTH = 15, 1.2
#: The factor by which it is eased before a proof, and the share of it that is always left.
EASING, WEAKEST = 0.3, 0.02
#: Easing starts once the value is beyond the goal by this share of its lead over the bound. It is
#: given up after this many rounds.
MARGIN, MOST_EASED = 0.1, 12
#: A round adds up to this many triangles and pentagons for each node, if violated by this much.
TRIANGLES, PENTAGONS, VIOLATION = 3, 2, 0.01
#: A node is split once, at the pace of the last rounds, it would take this many more to be pruned.
PACE_ROUNDS, PATIENCE, MOST_ROUNDS = 3, 15, 100
#: A node that has not been pruned gets a bound in one of this many rounds.
BOUND_INTERVAL = 8


@dataclass(eq=False)
class _Node:
    """A graph in which some nodes have been merged, on equal sides or on opposite ones."""

    #: Each first node's literal 2 v + s here.
    merged: NDArray[np.int32]
    vectors: Floats
    inequalities: NDArray[np.int32] = field(default_factory=lambda: np.zeros((0, 5), np.int32))
    prices: Floats = field(default_factory=lambda: np.zeros(0))

    def weights(self, matrix: Floats) -> tuple[Floats, float]:
        """The weights here, and what the merging has cut."""
        flips, members = self.merged & 1, np.zeros((len(matrix), len(self.vectors)))
        members[np.arange(len(matrix)), self.merged >> 1] = 1 - 2 * flips
        weights = members.T @ matrix @ members
        np.fill_diagonal(weights, 0)
        return weights, float(flips @ matrix @ (1 - flips))

    def sides(self, own: NDArray[Any]) -> NDArray[np.uint8]:
        return (own[self.merged >> 1] ^ self.merged & 1).astype(np.uint8)

    def child(self, kept: int, gone: int, flip: int) -> "_Node":
        nodes = np.arange(len(self.vectors), dtype=np.int32)
        numbers = 2 * (nodes - (nodes > gone))
        numbers[gone] = numbers[kept] + flip
        renamed = np.append(np.column_stack([numbers, numbers ^ 1]), np.int32(-1))
        whole = sum(((self.inequalities >> 1) == node).any(axis=1) for node in (kept, gone)) < 2
        vectors = self.vectors.copy()
        vectors[kept] += 0.9 * (1 - 2 * flip) * vectors[gone]
        inequalities, prices = renamed[self.inequalities[whole]], self.prices[whole]
        return _Node(renamed[self.merged], np.delete(vectors, gone, 0), inequalities, prices)


@dataclass(frozen=True, kw_only=True, repr=False)
class _SemidefiniteBranching(_CutSolver):
    """A step is a round of the augmented Lagrangian."""

    #: The bytes of open nodes, beyond which the search goes depth first.
    max_memory: float = 2.5e8

    @property
    def _name(self) -> str:
        return "BranchAndBound"

    def _search_block(self, block: Block, blocks: Blocks) -> Task[None]:
        graph, search, order = block.graph, blocks.search, count()
        if graph.n > MOST_NODES:
            raise ValueError(
                f"BranchAndBound takes up to {MOST_NODES} variables that hang together, not "
                f"{graph.n}: use ok.solve, or BranchAndCut for a sparse problem"
            )
        matrix, pruned = as_matrix(graph).astype(float), math.inf
        vectors = search.rng.standard_normal((graph.n, VECTOR_RANK)) / math.sqrt(VECTOR_RANK)
        root = _Node(2 * np.arange(graph.n, dtype=np.int32), vectors)
        heap, stack = [(float(block.bound), 0, root)], list[tuple[float, int, _Node]]()
        while heap or stack:
            bound, _, node = stack.pop() if stack else heapq.heappop(heap)
            rest = min([pruned, *(entry[0] for entry in heap[:1] + stack)])
            weights, paid = node.weights(matrix)
            if len(weights) <= FEW_NODES or not weights.any():
                own = least_cut(weights) if weights.any() else np.zeros(len(weights), np.uint8)
                blocks.offer(block, node.sides(own))
                continue
            if graph.rounded_up(bound) <= blocks.cutoff(block):
                search.stats["nodes"] += 1
                bound = yield from _tighten(node, weights, paid, block, blocks, bound, rest)
            if graph.rounded_up(bound) > blocks.cutoff(block):
                pruned = min(pruned, bound)
                continue
            full = (
                len(heap) * (node.vectors.nbytes + 2 * node.inequalities.nbytes) > self.max_memory
            )
            pair = _pair_to_split(node.vectors, weights)
            for flip in 0, 1:
                entry = bound, -next(order) - 1, node.child(*pair, flip)
                stack.append(entry) if full else heapq.heappush(heap, entry)
        blocks.prove(block, pruned)


def _tighten(
    node: _Node,
    weights: Floats,
    paid: float,
    block: Block,
    blocks: Blocks,
    bound: float,
    rest: float,
) -> Task[float]:
    """Raise a node's bound until it is pruned or that is far off. `rest` bounds the others."""
    search, n, values = blocks.search, len(weights), list[float]()
    # A cut costs its mean, plus this unit times <C, X>.
    unit = 2.0 ** round(math.log2(np.sqrt(np.mean(block.graph.weights.astype(float) ** 2)))) / 4
    mean, costs = paid + weights.sum() / 4, weights / (-4 * unit)
    strength = full_strength = STRENGTH * math.sqrt(np.mean(costs**2))
    lead, easing, eased = 0.0, False, 0
    node.vectors = node.vectors + 0.02 * search.rng.standard_normal(node.vectors.shape)
    for rounds in range(1, MOST_ROUNDS + 1):
        kernel = Lagrangian(costs, node.vectors, node.inequalities, node.prices, strength)
        while not kernel.done and kernel.steps < EVALUATIONS:
            advance_for(kernel, LONGEST_SLICE, EVALUATIONS - kernel.steps)
            yield
        gram, node.prices, matrix = kernel.finish()
        search.steps += 1
        duals, cutoff = (matrix * gram).sum(axis=1), blocks.cutoff(block)
        limits = float(node.prices @ (1 + (node.inequalities[:, -1] >= 0)))
        values.append(mean + unit * (duals.sum() - limits))
        needed = block.graph.rounded_up(cutoff + 1) - block.graph.grain
        # The value runs ahead of the bound, which needs some of that lead to catch up.
        shortfall = needed + MARGIN * lead - values[-1]
        eased += easing
        hopeless = rounds == MOST_ROUNDS or eased == MOST_EASED
        if not easing and rounds > PACE_ROUNDS:
            pace = (values[-1] - values[-1 - PACE_ROUNDS]) / PACE_ROUNDS
            hopeless |= PATIENCE * max(pace, 0) < needed - values[-1]
            easing = PATIENCE * max(pace, 0) < shortfall
        easing = (easing or shortfall < 0) and values[-1] > needed
        if hopeless or easing or rounds % BOUND_INTERVAL == 1:
            least = _least_value(matrix, duals, limits)
            lead = values[-1] - mean - unit * least
            bound = max(bound, mean + unit * least - 2**-50 * (abs(mean) + unit * abs(least)))
            blocks.offer(block, node.sides(_rounded(node.vectors, weights, search.rng)))
            blocks.prove(block, min(bound, rest))
        yield
        if hopeless or block.graph.rounded_up(bound) > cutoff:
            break
        if easing:  # The prices are good enough. A weaker Lagrangian lets the vectors settle.
            strength = max(strength * EASING, WEAKEST * full_strength)
        else:
            _renew_inequalities(node, gram, n)
            strength = full_strength
    return bound


def _least_value(matrix: Floats, duals: Floats, limits: float) -> float:
    """A bound on <matrix, X> - limits for every X with a unit diagonal, whatever the duals are."""
    n, slack = len(duals), matrix - np.diag(duals)
    rounding = 2**-48 * n * (n * float(np.linalg.norm(slack)) + limits)
    return math.fsum(duals) - limits + n * float(np.linalg.eigvalsh(slack)[0]) - rounding


def _renew_inequalities(node: _Node, gram: Floats, n: int) -> None:
    """Drop those of no price, and add the most violated."""
    active = node.prices > 0
    triangles, amounts = violated_triangles(gram, VIOLATION)
    triangles = np.pad(triangles[np.argsort(-amounts)], ((0, 0), (0, 2)), constant_values=-1)
    seeds = np.concatenate([triangles[:n], node.inequalities[active][::-1][: 3 * n]])
    amounts = violated_pentagons(gram, seeds)
    best = np.argsort(-amounts)[: PENTAGONS * n]
    pentagons = np.sort(seeds[best[amounts[best] > VIOLATION]], axis=1)
    pentagons ^= pentagons[:, :1] & 1
    rows = np.concatenate([node.inequalities[active], triangles[: TRIANGLES * n], pentagons])
    firsts = np.sort(np.unique(rows @ (2 * n + 1) ** np.arange(5), return_index=True)[1])
    node.prices = np.append(node.prices[active], np.zeros(len(rows) - active.sum()))[firsts]
    node.inequalities = rows[firsts]


def _rounded(vectors: Floats, weights: Floats, rng: "np.random.Generator") -> NDArray[np.uint8]:
    """The best of a few cuts by random hyperplanes."""
    spins = np.sign(vectors @ rng.standard_normal((VECTOR_RANK, 16)))
    return (spins[:, ((weights @ spins) * spins).sum(axis=0).argmax()] > 0).view(np.uint8)


def _pair_to_split(vectors: Floats, weights: Floats) -> tuple[int, int]:
    """The heaviest node, and a heavy one that is far from both of its sides."""
    sizes = np.linalg.norm(weights, axis=1)
    kept = int(sizes.argmax())
    scores = (1 - np.abs(vectors @ vectors[kept]) + 1e-6) * sizes
    scores[kept] = -1
    return kept, int(scores.argmax())
