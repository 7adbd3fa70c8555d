"""Independent anneals, 64 at a time, of which the final states are wanted and not just the best."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimkit._core.ladder import Floats, rounded
from optimkit._core.problem import Objective
from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._core.solver import Solver
from optimkit._forms.energy.landscape import Landscape
from optimkit._problems.boolean import BooleanProblem
from optimkit._solvers.spins.monte_carlo import simd
from optimkit._solvers.spins.monte_carlo._reads import Sweeps
from optimkit._solvers.spins.monte_carlo._replicas import Replicas
from optimkit._solvers.spins.monte_carlo.base import THRESHOLD_REUSE

LANES = 64
#: The most sweeps whose temperatures are computed at once.
STAGE = 4096
#: The default range: a share of the landscape's spread, down to a share of its grain.
HOT, COLD = 0.55, 0.1
#: The sweeps at zero temperature that end the default range, if it has four times as many.
QUENCH = 8
#: Reads are collected in batches that take about this many terms to evaluate.
BATCH_WORK = 1_000_000


@dataclass(frozen=True)
class BetaSchedule:
    """The inverse temperature of each sweep, in units of the objective."""

    sweeps: int
    sweeps_per_beta: int = 1
    geometric: bool = True
    #: The first and the last beta. None leaves them to the landscape, and adds a quench.
    ends: tuple[float, float] | None = None
    #: Every beta, in place of those between the ends.
    listed: Floats | None = None

    def ends_on(self, landscape: Landscape) -> tuple[float, float]:
        if self.ends is not None:
            return self.ends
        cold = COLD * landscape.grain
        hot = max(HOT * landscape.spread, landscape.grain)
        return 1 / (hot * landscape.scale), 1 / (cold * landscape.scale)

    def temperatures(self, landscape: Landscape, sweeps: NDArray[np.int64]) -> Floats:
        """The temperatures of the sweeps with these numbers, in whole units."""
        places = sweeps // self.sweeps_per_beta
        if self.listed is not None:
            betas = self.listed[places]
        else:
            first, last = self.ends_on(landscape)
            steps = self.sweeps // self.sweeps_per_beta - 1
            share = places / steps if steps else np.ones(len(places))
            if self.geometric:
                betas = first ** (1 - share) * last**share
            else:
                betas = first * (1 - share) + last * share
        if self.ends is None:
            betas[sweeps >= self.sweeps - min(QUENCH, self.sweeps // 4)] = math.inf
        with np.errstate(divide="ignore", over="ignore"):
            return rounded(np.clip(1 / (betas * landscape.scale), 1e-30, 1e35))


class Batch(NamedTuple):
    """Reads of one anneal."""

    #: A state of the energy model in each row.
    bits: NDArray[np.uint8]
    #: None if the kernel ran on rounded weights.
    objectives: list[Objective] | None
    sweeps: int


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class _Reads(Solver):
    """Hands anneals to `collect`, and offers no solution, so that no bound ends the run.

    If a limit or Ctrl-C cuts the first anneal short, its states are collected as they stand.
    ``stats`` holds ``beta_range``.
    """

    schedule: BetaSchedule
    #: How many reads to make; infinite to go on until a limit.
    count: float
    #: The first reads start from these rows of bits; the rest at random, or if `tile`, from these.
    starts: NDArray[np.uint8]
    tile: bool
    random_order: bool
    heat_bath: bool
    collect: Callable[[Batch], None]
    #: Asked after each anneal whether to stop.
    stop: Callable[[], Any]

    _problems: ClassVar = (BooleanProblem,)
    _parallel: ClassVar = False

    def _prepare(self, problem: BooleanProblem) -> Task[Landscape]:
        return Landscape.of(problem)

    def _search(self, landscape: Landscape, search: Search) -> Task[None]:
        search.stats["beta_range"] = self.schedule.ends_on(landscape)
        made = 0
        while made < self.count:
            yield from self._anneal(landscape, search, made)
            made += LANES
            if made >= self.count or self.stop():
                return
            yield

    def first_states(self, made: int, n: int, rng: "np.random.Generator") -> NDArray[np.uint64]:
        """The 64 states from which the reads after `made` start, a word for each variable."""
        words = rng.bit_generator.random_raw(n)
        for lane in range(LANES if self.tile else min(len(self.starts) - made, LANES)):
            start = self.starts[(made + lane) % len(self.starts)].astype(np.uint64)
            words = words & ~np.uint64(1 << lane) | start << np.uint64(lane)
        return words

    def _anneal(self, landscape: Landscape, search: Search, made: int) -> Task[None]:
        fields, schedule = landscape.fields, self.schedule
        replicas = simd.new_replicas(fields, 1, search.seed())
        if schedule.ends is None:  # Whoever chooses the temperatures gets exact chains.
            replicas.reuse = min(schedule.sweeps * fields.n // 4096 + 1, THRESHOLD_REUSE)
        yield from replicas.load(self.first_states(made, fields.n, search.rng)[None])
        kernel = Sweeps(replicas, self.random_order, self.heat_bath)
        batches = _batches(landscape, replicas, kernel, int(min(self.count - made, LANES)))
        try:
            yield from self._cool(landscape, search, kernel, hurry=made == 0)
        except (GeneratorExit, KeyboardInterrupt):
            if made == 0:
                self.collect(next(batches))
            raise
        self.collect(next(batches))
        for batch in batches:
            yield
            self.collect(batch)

    def _cool(
        self, landscape: Landscape, search: Search, kernel: Sweeps, *, hurry: bool
    ) -> Task[None]:
        """Run the schedule. If `hurry`, leave out as many sweeps as it takes to end in time."""
        total, place = self.schedule.sweeps, 0
        started, budget = perf_counter(), 0.9 * search.time_left() if hurry else math.inf
        while place < total:
            count = span = min(total - place, STAGE)
            if budget < math.inf:
                spent = perf_counter() - started
                count = span = min(count, kernel.steps // 2 + 1)
                if kernel.steps and spent > budget / 20:  # The pace is known by now.
                    affordable = max((budget - spent) * kernel.steps / spent, 1)
                    count = min(count, math.ceil(affordable / 4))
                    span = min(max(int(count * (total - place) / affordable), count), total - place)
            numbers = place + span - 1 - (np.arange(count)[::-1] * (span / count)).astype(np.int64)
            kernel.follow(self.schedule.temperatures(landscape, numbers))
            yield from search.drive(kernel, lambda: None)
            place += span
            if place < total:
                yield


def _batches(
    landscape: Landscape, replicas: Replicas, kernel: Sweeps, count: int
) -> Iterator[Batch]:
    """The states that the first `count` lanes hold when the first batch is asked for."""
    words, energies = replicas.words()[0], replicas.energies()
    exact = not landscape.units.coarse
    estimate = replace(landscape.objective, error=0).estimate
    size = BATCH_WORK // (landscape.fields.n if exact else landscape.fields.entries) + 1
    for first in range(0, count, size):
        lanes = range(first, min(first + size, count))
        objectives = [estimate(energies[lane])[0] for lane in lanes] if exact else None
        yield Batch(lanes_of(words, lanes), objectives, kernel.steps)


def lanes_of(words: NDArray[np.uint64], lanes: range) -> NDArray[np.uint8]:
    """The states in `lanes`, as rows of bits."""
    return (words >> np.array(lanes, np.uint64)[:, None]).astype(np.uint8) & np.uint8(1)
