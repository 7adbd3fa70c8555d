"""Several dense equations, squared and added up: their pairs form a matrix of low rank.

The equations cannot be told apart, and need not be. The problem is to bring a sum of vectors close
to a target, which meeting in the middle does for some thirty bits at a time.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._core.solver import Solver
from optimkit._linear.highs import import_scipy
from optimkit._solvers.penalties.remainder import Remainder, Way

#: The most equations, the most bits, and the share of the largest weight that may be unexplained.
MOST_RANK, MOST_BITS, MISFIT = 10, 1000, 1e-7
#: Each half has this many bits in the first round, and one more in each next up to the most.
FIRST_HALF, MOST_HALF = 10, 16
#: The sums that one step looks up, and the draws of the other bits of which the best is searched.
BATCH, DRAWS = 1024, 200


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """Up to a constant, the objective is ``|x @ vectors - target|^2 + costs @ x``."""

    vectors: NDArray[np.float64]
    target: NDArray[np.float64]
    costs: NDArray[np.float64]
    way: Way

    @classmethod
    def of(cls, remainder: Remainder) -> "LeastSquares | None":
        n = remainder.n
        if remainder.longer or n > MOST_BITS or 5 * len(remainder.weights) < 2 * n * (n - 1):
            return None
        gram = np.zeros((n, n))
        gram[remainder.u, remainder.v] = gram[remainder.v, remainder.u] = remainder.weights / 2
        # The diagonal is mixed up with the linear terms. Blocks that avoid it give it back.
        thirds = [np.arange(k, n, 3) for k in range(3)]
        for k, own in enumerate(thirds):
            first, second = (thirds[k - j][: 3 * MOST_RANK] for j in (1, 2))
            left, sizes, right = np.linalg.svd(gram[np.ix_(first, second)], full_matrices=False)
            rank = int(np.count_nonzero(sizes > 1e-10 * sizes[0]))
            if rank > MOST_RANK:
                return None
            ours, theirs = gram[np.ix_(own, first)] @ left, gram[np.ix_(own, second)] @ right.T
            gram[own, own] = (ours * theirs)[:, :rank] @ (1 / sizes[:rank])
        basis = np.linalg.qr(gram @ np.random.default_rng(0).standard_normal((n, rank)))[0]
        values, axes = np.linalg.eigh(basis.T @ gram @ basis)
        vectors = basis @ axes * np.sqrt(values.clip(0))
        if not rank or np.abs(vectors @ vectors.T - gram).max() > MISFIT * np.abs(gram).max():
            return None
        linear = remainder.linear - gram.diagonal()
        target = np.linalg.lstsq(vectors, -linear / 2, rcond=None)[0]
        return cls(vectors, target, linear + 2 * vectors @ target, remainder.way)

    def value(self, bits: NDArray[Any]) -> float:
        return float(((bits @ self.vectors - self.target) ** 2).sum() + self.costs @ bits)


@dataclass(frozen=True, kw_only=True, repr=False)
class _MeetInTheMiddle(Solver):
    """A round lists the sums of two halves of some bits, and pairs each with its nearest."""

    form: LeastSquares

    def _search(self, problem: Any, search: Search) -> Task[None]:
        if not (yield from import_scipy(search)):
            return
        n, half, rounds = problem.n, FIRST_HALF, 0
        has_costs = np.abs(self.form.costs).max() > MISFIT * (self.form.vectors**2).sum(1).max()
        while True:
            best = (
                self.form.way.project(search.best.solution) if search.best else np.zeros(n, np.int8)
            )
            free = search.rng.permutation(n)[: 2 * half]
            start = best if has_costs and rounds % 4 else self._centred(free, search.rng)
            yield from self._round(search, start, free, self.form.value(best))
            if len(free) == n and not has_costs:
                return
            half, rounds = min(half + 1, MOST_HALF), rounds + 1

    def _centred(self, free: NDArray[Any], rng: "np.random.Generator") -> NDArray[Any]:
        """Values of the other bits that put the target in the thick of the free bits' sums."""
        vectors = self.form.vectors
        middle = 0.5 + np.linalg.pinv(vectors.T) @ (self.form.target - vectors.sum(axis=0) / 2)
        draws = (rng.random((DRAWS, len(vectors))) < middle).astype(float)
        draws[:, free] = 0.5
        misses = (draws @ vectors - self.form.target) @ np.linalg.pinv(vectors[free])
        return draws[(misses**2).sum(axis=1).argmin()].astype(np.uint8)

    def _round(self, search: Search, start: Any, free: NDArray[Any], best: float) -> Task[None]:
        from scipy.spatial import KDTree

        vectors, target, costs = self.form.vectors, self.form.target, self.form.costs
        bits = start.copy()
        bits[free], halves = 0, np.array_split(free, 2)
        left, right = (_subset_sums(np.column_stack([vectors, costs])[half]) for half in halves)
        left[:, :-1], paid = target - bits @ vectors - left[:, :-1], float(costs @ bits)
        yield
        tree = KDTree(right[:, :-1], balanced_tree=False, compact_nodes=False)
        for first in range(0, len(left), BATCH):
            yield
            search.steps += 1
            wanted = left[first : first + BATCH]
            room = best - paid - wanted[:, -1].min() - right[:, -1].min()
            distances, nearest = tree.query(
                wanted[:, :-1], distance_upper_bound=max(room, 0) ** 0.5
            )
            values = distances**2 + paid + wanted[:, -1] + right[nearest % len(right), -1]
            if values[at := int(values.argmin())] < best:
                best = values[at]
                for half, number in zip(
                    halves, (first + at, int(np.take(nearest, at))), strict=True
                ):
                    bits[half] = number >> np.arange(len(half)) & 1
                search.offer(self.form.way.lift(bits))


def _subset_sums(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """Sum number k has row i if bit i of k is 1."""
    sums = np.zeros((1, rows.shape[1]))
    for row in rows:
        sums = np.concatenate([sums, sums + row])
    return sums
