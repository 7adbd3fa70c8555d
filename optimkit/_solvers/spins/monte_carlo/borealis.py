"""Parallel tempering, with and without isoenergetic cluster moves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from optimkit._core.checks import check_choice, check_count, check_flag, check_positive
from optimkit._core.problem import Problem
from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._forms.energy.landscape import Landscape
from optimkit._solvers.spins.monte_carlo.base import _MonteCarlo, whole_temperature
from optimkit._solvers.spins.monte_carlo.ladder import geometric
from optimkit._solvers.spins.monte_carlo.sampling import Samples, _Sampler
from optimkit._solvers.spins.monte_carlo.tempering_run import SLOTS, Plan, TemperingRun
from optimkit._solvers.spins.monte_carlo.tracker import Tracker

MOST_TEMPERATURES = 4096
#: Below this site-percolation threshold, clusters tend to span the system.
LOW_PERCOLATION = 0.3
#: At this share of the landscape's grain, a replica seldom leaves the bottom of its valley.
COLD = 0.06
#: A spin glass melts by half its spread of fields, and other models sooner.
COUPLING_SCALE = 0.5
HOT = 0.55
#: Steps between cluster moves, which cost three sweeps, when merging does part of their work.
CLUSTER_INTERVAL = 4
#: Work on merging for each unit of sweeping, above and below LOW_PERCOLATION.
SPARSE_MERGING, DENSE_MERGING = 0.25, 0.05

#: The paper's T_min, T_max, N_T, N_c and sweeps.
PRESETS = {
    "unweighted": (0.05, 1.23, 25, 0, 30_000),
    "min2sat": (0.10, 0.50, 80, 0, 30_000),
    "min3sat": (0.10, 0.50, 80, 0, 30_000),
    "pmax2sat": (0.10, 2.05, 40, 0, 30_000),
    "pmax3sat": (0.10, 2.05, 40, 0, 30_000),
    "abrame": (0.10, 39.0, 40, 0, 30_000),
    "wmax2sat": (0.10, 39.0, 40, 0, 30_000),
    "wmax3sat": (0.10, 39.0, 40, 0, 30_000),
    "wpmax2sat": (0.10, 23.5, 40, 0, 30_000),
    "wpmax3sat": (0.10, 7.9, 40, 0, 30_000),
    "xor": (0.05, 0.44, 40, 40, 2**20),
    "nae": (0.05, 1.23, 25, 20, 2**20),
    "cover": (0.05, 0.50, 40, 40, 2**20),
}


@dataclass(frozen=True, kw_only=True, repr=False)
class _Tempering(_MonteCarlo):
    n_temperatures: int | None = None
    temperatures: Sequence[float] | None = None
    adapt: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._store(adapt=check_flag("adapt", self.adapt))
        rungs = self.n_temperatures
        if rungs is not None:
            self._store(n_temperatures=check_count("n_temperatures", rungs, least=1))
        if self.temperatures is not None:
            if (self.t_min, self.t_max, rungs) != (None, None, None):
                raise ValueError("give temperatures, or t_min, t_max and n_temperatures, not both")
            if np.ndim(self.temperatures) != 1 or not (rungs := len(self.temperatures)):
                raise ValueError("temperatures must be a list of at least one number")
            ladder = sorted(check_positive("each temperature", t) for t in self.temperatures)
            self._store(temperatures=tuple(ladder))
        if rungs is not None and rungs > MOST_TEMPERATURES:
            raise ValueError(f"at most {MOST_TEMPERATURES} temperatures are supported, not {rungs}")

    def sample(
        self,
        problem: Problem,
        *,
        n_samples: int = 1000,
        burn_in: int = 1000,
        interval: int = 1,
        keep_states: bool = True,
        time_limit: float | None = None,
        rng: Any = None,
        progress: bool = False,
    ) -> Samples:
        """Draw states from the Boltzmann distribution at each temperature.

        The ladder may adapt during burn-in, and is fixed afterwards. Replicas are never merged
        and penalties never raised, so the chains keep detailed balance. Ctrl-C returns the
        samples so far, with a warning.

        Parameters
        ----------
        problem : Problem
            Any Boolean problem.
        n_samples : int, default 1000
            Samples of each of the two replicas at each temperature.
        burn_in : int, default 1000
            Steps before the first.
        interval : int, default 1
            Steps from one sample to the next. Close samples are correlated.
        keep_states : bool, default True
            False saves the memory of the states, a byte for each variable of each.
        time_limit : float, optional
            Wall seconds after which to return the samples so far.
        rng, progress
            As in `Solver.solve`.

        Returns
        -------
        Samples

        Examples
        --------
        >>> import optimkit as ok
        >>> pair = ok.Ising([0, 0], {(0, 1): -1})
        >>> samples = ok.Borealis(temperatures=[1, 2]).sample(pair, n_samples=20_000, rng=0)
        >>> samples.energies.mean(axis=(0, 2)).round(1)  # -tanh(1 / T)
        array([-0.8, -0.5])
        """
        self._check_problem(problem)
        sampler = _Sampler(
            hard_weight=self.hard_weight,
            plan=replace(self, recombine=False)._plan,
            n_samples=check_count("n_samples", n_samples, least=1),
            burn_in=check_count("burn_in", burn_in),
            interval=check_count("interval", interval, least=1),
            keep_states=check_flag("keep_states", keep_states),
        )
        return sampler.sample(problem, time_limit, rng, progress)

    def _cluster_rungs(self, threshold: float) -> int | None:
        """How many of the lowest temperatures make cluster moves; None leaves it to the scale."""
        return 0

    def _search(self, landscape: Landscape, search: Search) -> Task[None]:
        tracker = Tracker(landscape, search)
        threshold = yield from landscape.percolation_threshold()
        yield from tracker.start()
        tempering = TemperingRun(tracker, self._plan(landscape, threshold))
        try:
            yield from tempering.run(self._own_length(landscape, search), tracker.report)
        finally:
            search.stats |= tempering.stats() | tracker.stats()
            search.stats["percolation_threshold"] = threshold

    def _plan(self, landscape: Landscape, threshold: float) -> Plan:
        if self.temperatures is None:
            cold, hot = self._temperature_range(
                landscape,
                COLD * landscape.grain,
                HOT * landscape.spread,
            )
            ladder = geometric(cold, hot, self.n_temperatures or SLOTS)
        else:
            ladder = np.array([whole_temperature(landscape, t) for t in self.temperatures])
        adapt = self.adapt and self.temperatures is None
        sparse = threshold >= LOW_PERCOLATION
        return Plan(
            ladder=ladder,
            adapt=adapt,
            resize=adapt and self.n_temperatures is None,
            cluster_rungs=self._cluster_rungs(threshold),
            cluster_ceiling=max(COUPLING_SCALE * landscape.spread, ladder[0]),
            cluster_interval=CLUSTER_INTERVAL if self.recombine else 1,
            merge_share=(SPARSE_MERGING if sparse else DENSE_MERGING) * self.recombine,
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class ParallelTempering(_Tempering):
    """Parallel tempering for any Boolean problem: `Borealis` without its cluster moves.

    Steps, the stopping rule and ``stats`` are those of `Borealis`. Each temperature holds two
    replicas, which belong to two independent chains.

    Parameters
    ----------
    t_min, t_max, sweeps, recombine, hard_weight, n_temperatures, temperatures, adapt
        As in `Borealis`.

    References
    ----------
    Hukushima and Nemoto, "Exchange Monte Carlo method and application to spin glass
    simulations", 1996.

    Examples
    --------
    >>> import optimkit as ok
    >>> triangle = ok.Ising([0, 0, 0], {(0, 1): 1, (1, 2): 1, (0, 2): 1})
    >>> result = ok.ParallelTempering(temperatures=[0.5, 1, 2]).solve(triangle, rng=0)
    >>> result.objective, len(result.stats["exchange_rates"])
    (-1, 2)
    """


@dataclass(frozen=True, kw_only=True, repr=False)
class Borealis(_Tempering):
    """Parallel tempering with isoenergetic cluster moves, for any Boolean problem.

    Two replicas run at each temperature. A step is a Metropolis sweep of every replica, exchanges
    between neighbouring temperatures, and at each low temperature a flip, in both replicas, of one
    connected cluster of the variables on which they differ. With no limit, it does `sweeps` steps.

    Parameters
    ----------
    t_min, t_max : float, optional
        The ends of the ladder, in units of the objective. By default, from the weights.
    sweeps : int, optional
        The length of a run that has no limit. By default 100 a variable, or as many as take a few
        seconds.
    recombine : bool, default True
        Whether to merge cold replicas, cluster by cluster, into the best state. False gives
        the method as published: new random numbers for every update, and cluster moves at every
        step instead of every fourth.
    hard_weight : float, optional
        The first penalty for a broken constraint. By default, for clauses, the most soft weight
        that any variable has; for an edge of a cover, 1.3 times its lighter end's weight. It is
        doubled while no feasible state has appeared, or an infeasible one lies lower.
    n_temperatures : int, optional
        By default 32 at first, then from 4 to 128 as exchange rates of 20 to 80 % need.
    temperatures : sequence of float, optional
        A fixed ladder, in place of `t_min`, `t_max` and `n_temperatures`.
    adapt : bool, default True
        Whether to move the inner temperatures so as to level the exchange rates. If not, they are
        spaced geometrically.
    cluster_moves : {"auto", True, False}, default "auto"
        "auto" makes them if the site-percolation threshold of the interaction graph is at least
        0.3. Below that, clusters span the system and the move only swaps the replicas.
    n_cluster_temperatures : int, optional
        How many of the lowest temperatures make cluster moves. By default, those below the
        coupling scale.

    Notes
    -----
    ``stats`` holds:

    ``updates``
        single-variable moves tried;
    ``temperatures``, ``exchange_rates``
        the last ladder, and the share of exchanges accepted between each rung and the next;
    ``round_trips``
        journeys of a replica from the coldest rung to the hottest and back;
    ``cluster_moves``, ``mean_cluster_size``, ``percolation_threshold``
        clusters flipped, their mean number of variables, and the estimate that "auto" goes by;
    ``merges``, ``merge_gains``
        replicas merged into the best state, and how many of them improved it;
    ``hard_weight``
        with constraints, the last penalty.

    References
    ----------
    Zhu, Fang and Katzgraber, "borealis - A generalized global update algorithm for Boolean
    optimization problems".

    Examples
    --------
    >>> import optimkit as ok
    >>> problem = ok.MaxSAT([[1, 2], [-1, 2], [1, -2], [-1, -2]], weights=[4, 3, 2, 5])
    >>> result = ok.Borealis().solve(problem, time_limit=0.1, rng=0)
    >>> result.objective, result.as_dict()
    (2, {1: False, 2: True})
    """

    cluster_moves: bool | Literal["auto"] = "auto"
    n_cluster_temperatures: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("cluster_moves", self.cluster_moves, ("auto", True, False))
        if self.cluster_moves != "auto":
            self._store(cluster_moves=bool(self.cluster_moves))
        if self.n_cluster_temperatures is not None:
            count = check_count("n_cluster_temperatures", self.n_cluster_temperatures)
            self._store(n_cluster_temperatures=count)

    @classmethod
    def preset(cls, name: str, **changes: Any) -> Self:
        """Return the solver with the settings that the paper used for a family of problems.

        Parameters
        ----------
        name : str
            ``"unweighted"``, ``"min2sat"``, ``"min3sat"``, ``"pmax2sat"``, ``"pmax3sat"``,
            ``"abrame"``, ``"wmax2sat"``, ``"wmax3sat"``, ``"wpmax2sat"``, ``"wpmax3sat"``,
            ``"xor"``, ``"nae"`` or ``"cover"``. All have ``recombine=False``.
        **changes
            Parameters to set otherwise.

        Examples
        --------
        >>> import optimkit as ok
        >>> solver = ok.Borealis.preset("nae")
        >>> solver.t_max, solver.n_temperatures, solver.n_cluster_temperatures
        (1.23, 25, 20)
        """
        check_choice("the preset", name, PRESETS)
        t_min, t_max, rungs, cluster_rungs, sweeps = PRESETS[name]
        settings: dict[str, Any] = {
            "t_min": t_min,
            "t_max": t_max,
            "n_temperatures": rungs,
            "n_cluster_temperatures": cluster_rungs or None,
            "cluster_moves": cluster_rungs > 0,
            "sweeps": sweeps,
            "recombine": False,
        }
        return cls(**settings | changes)

    def _cluster_rungs(self, threshold: float) -> int | None:
        wanted = (
            threshold >= LOW_PERCOLATION if self.cluster_moves == "auto" else self.cluster_moves
        )
        return self.n_cluster_temperatures if wanted else 0
