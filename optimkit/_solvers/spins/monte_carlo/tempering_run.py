"""One worker's parallel tempering: the kernel, and the adjustments between its stages."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimkit._core.ladder import Floats, distances, levelled, rounded
from optimkit._core.slices import Task
from optimkit._solvers.spins.monte_carlo import simd
from optimkit._solvers.spins.monte_carlo._tempering import Tempering
from optimkit._solvers.spins.monte_carlo.base import THRESHOLD_REUSE
from optimkit._solvers.spins.monte_carlo.tracker import Tracker

SLOTS = 32
FIRST_STAGE = 32
MOST_RUNGS = 128
#: Distances between rungs at which about two thirds and a quarter of exchanges are accepted.
SHORTEST_GAP, LONGEST_GAP = 0.3, 0.85


@dataclass(frozen=True)
class Plan:
    """How to temper, with every default settled. Temperatures are in whole units."""

    ladder: Floats
    #: Whether the inner temperatures may move, and whether their number may change.
    adapt: bool
    resize: bool
    #: Cluster moves are made at this many of the lowest temperatures, or else at those up to
    #: `cluster_ceiling`, every `cluster_interval` steps.
    cluster_rungs: int | None
    cluster_ceiling: float
    cluster_interval: int
    #: Ticks of merging for each tick of sweeping. At 0 the chain is exact.
    merge_share: float
    #: Whether the landscape's penalties and precision may be raised.
    review: bool = True


class TemperingRun:
    """Runs in stages of doubling length, and adjusts the ladder and the penalties between them."""

    def __init__(self, tracker: Tracker, plan: Plan) -> None:
        self.tracker = tracker
        self.search = tracker.search
        self.plan = plan
        self.ladder = plan.ladder
        self.cluster_ceiling = plan.cluster_ceiling
        #: Totals of the kernels that have been replaced.
        self.past = dict.fromkeys(("updates", "round_trips", "cluster_moves", "cluster_flips"), 0)
        #: The step at which exchanges were last counted from zero.
        self.stage_start = 0
        #: The ladder and the exchange rates of the stage before, with its length.
        self.last_stage: tuple[Floats, Floats, int] | None = None
        self._new_kernel()

    def run(self, sweeps: int, report: Callable[[], None]) -> Task[None]:
        search, tracker = self.search, self.tracker
        words = tracker.random_words(self.replicas.n_blocks)
        if tracker.initial is not None:
            words[0] = words[0] & ~np.uint64(1) | tracker.initial
        yield from self.replicas.load(words)
        while search.steps < sweeps:
            stage = min(max(search.steps, FIRST_STAGE), sweeps - search.steps)
            yield from search.drive(self.kernel, report, stage)
            if search.steps < sweeps:
                yield from self._adjust()

    def hold_ladder(self) -> None:
        """Forget the exchanges counted so far; the caller drives the kernel from here."""
        self.last_stage = None
        self._set_ladder()

    def _new_kernel(self) -> None:
        rungs = len(self.ladder)
        fields = self.tracker.landscape.fields
        self.replicas = simd.new_replicas(fields, -(-rungs // SLOTS), self.search.seed())
        self.replicas.reuse = THRESHOLD_REUSE if self.plan.merge_share else 1
        self.kernel = Tempering(self.replicas, self.tracker.elite, rungs)
        self.kernel.merge_share = self.plan.merge_share
        self.kernel.cluster_interval = self.plan.cluster_interval
        self._set_ladder()

    def _set_ladder(self) -> None:
        cluster_rungs = self.plan.cluster_rungs
        if cluster_rungs is None:
            cluster_rungs = int((self.ladder <= self.cluster_ceiling).sum())
        self.kernel.set_ladder(rounded(self.ladder), cluster_rungs)
        self.stage_start = self.kernel.steps

    def _adjust(self) -> Task[None]:
        rungs = len(self.ladder)
        self.last_stage = self._stage()
        ladder = self.ladder
        if self.plan.adapt and rungs > 1:
            gaps = distances(self.kernel.exchanges(), self._attempts())
            ladder = levelled(ladder, gaps, self._rungs_for(gaps.sum()))
        lanes = lanes_of(np.arange(rungs * self.kernel.ladders))
        factor = None
        if self.plan.review:
            energies = self.replicas.energies()
            factor = yield from self.tracker.review([energies[lane] for lane in lanes.flat])
        if factor is None and len(ladder) == rungs:
            self.ladder = ladder
            self._set_ladder()
            return
        words, sources = self.replicas.words(), self._source_lanes(len(ladder))
        factor = factor or 1.0
        self.past = self._totals()
        self.ladder, self.cluster_ceiling = ladder * factor, self.cluster_ceiling * factor
        self._new_kernel()
        yield from self.replicas.load((yield from _gather_lanes(words, sources)))

    def _rungs_for(self, length: float) -> int:
        """Halve or double the rungs if exchanges along a ladder of this length are too easy or
        too hard. More rungs slow every sweep, so they wait until replicas could have crossed."""
        rungs = len(self.ladder)
        if self.plan.resize:
            if rungs > 4 and length / (rungs - 1) < SHORTEST_GAP:
                return rungs // 2
            crossed = self.search.steps >= rungs**2
            if (
                rungs < MOST_RUNGS
                and length / (rungs - 1) > LONGEST_GAP
                and (crossed or rungs < SLOTS)
            ):
                return rungs * 2
        return rungs

    def _source_lanes(self, rungs: int) -> np.ndarray:
        """For each lane of a kernel with `rungs` rungs, the lane of this one to start from."""
        old, slots = len(self.ladder), np.arange(-(-rungs // SLOTS) * SLOTS)
        ladder, rung = np.divmod(slots, rungs)
        sources = np.empty(2 * len(slots), np.int64)
        nearest = (rung * old + ladder % 2 * (old // 2)) // rungs
        sources[lanes_of(slots)] = lanes_of(
            ladder // max(old // rungs, 1) % self.kernel.ladders * old + nearest
        )
        return sources

    def _attempts(self) -> int:
        return 2 * self.kernel.ladders * (self.kernel.steps - self.stage_start)

    def _stage(self) -> tuple[Floats, Floats, int]:
        # A step that is under way may have exchanged already.
        rates = np.minimum(self.kernel.exchanges() / max(self._attempts(), 1), 1)
        return self.ladder * self.tracker.landscape.scale, rates, self._attempts()

    def _totals(self) -> dict[str, int]:
        kernel = self.kernel
        updates = kernel.steps * 2 * kernel.rungs * kernel.ladders * self.tracker.landscape.fields.n
        counts = updates, kernel.round_trips, *kernel.cluster_counts()
        return {name: self.past[name] + n for name, n in zip(self.past, counts, strict=True)}

    def stats(self) -> dict[str, Any]:
        stage = self._stage()
        if self.last_stage is not None and self.last_stage[2] > 8 * stage[2]:
            stage = self.last_stage
        stats: dict[str, Any] = self._totals()
        flips = stats.pop("cluster_flips")
        stats["mean_cluster_size"] = flips / stats["cluster_moves"] if flips else 0.0
        return stats | {"temperatures": stage[0], "exchange_rates": stage[1]}


def lanes_of(slots: np.ndarray) -> np.ndarray:
    """The two lanes of each slot, counting through the blocks."""
    return (slots // SLOTS * 2 * SLOTS + slots % SLOTS)[:, None] + [0, SLOTS]


def lane_bits(words: np.ndarray, lanes: np.ndarray) -> np.ndarray:
    """A row for each variable in `words`, with its bit in each of `lanes`."""
    octets = np.ascontiguousarray(words.T, "<u8").view(np.uint8)
    return np.unpackbits(octets, axis=1, bitorder="little").take(lanes, axis=1)


def _gather_lanes(words: np.ndarray, sources: np.ndarray) -> Task[np.ndarray]:
    """Words whose lane i is lane ``sources[i]`` of `words`."""
    gathered = np.empty((len(sources) // 64, words.shape[1]), np.uint64)
    for first in range(0, words.shape[1], 2**13):
        bits = lane_bits(words[:, first : first + 2**13], sources)
        gathered[:, first : first + 2**13] = (
            np.packbits(bits, axis=1, bitorder="little").view("<u8").T
        )
        yield
    return gathered
