"""The keywords of ``solve``, checked."""

import math
import os
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from optimkit._core.checks import check_count, check_number
from optimkit._core.slices import NO_STEP_LIMIT

MOST_WORKERS = 1024
#: How much longer a heuristic's own stopping rule runs when there is a target to reach.
TARGET_EFFORT = 20


@dataclass(frozen=True)
class Limits:
    """When a run must end. A limit that was not given is too large to be reached."""

    time_limit: float = math.inf
    max_steps: int = NO_STEP_LIMIT
    stall_limit: float = math.inf
    #: Whether there is a target, which the incumbent holds.
    targeted: bool = False

    @classmethod
    def checked(cls, time_limit: Any, max_steps: Any, stall_limit: Any, targeted: bool) -> "Limits":
        given: dict[str, Any] = {}
        for name, seconds in ("time_limit", time_limit), ("stall_limit", stall_limit):
            if seconds is not None:
                # An infinite limit still counts as given: it turns the solver's own rule off.
                given[name] = min(check_number(name, seconds, least=0), 1e300)
        if max_steps is not None:
            given["max_steps"] = min(check_count("max_steps", max_steps), NO_STEP_LIMIT - 1)
        return cls(**given, targeted=targeted)

    @property
    def timed(self) -> bool:
        return min(self.time_limit, self.stall_limit) < math.inf

    @property
    def reproducible(self) -> bool:
        """Whether the seed must decide the result, so that no choice may depend on the clock."""
        return self.max_steps < NO_STEP_LIMIT or not self.timed

    @property
    def effort(self) -> float:
        """The factor on a heuristic's own stopping rule: infinite if a limit replaces it."""
        if self.timed or self.max_steps < NO_STEP_LIMIT:
            return math.inf
        return TARGET_EFFORT if self.targeted else 1


def count_workers(workers: Any) -> int:
    """The number of threads that ``workers=`` asks for."""
    count = check_count("workers", workers, least=-1)
    if count == -1:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not 1 <= count <= MOST_WORKERS:
        raise ValueError(f"workers must be 1 to {MOST_WORKERS}, or -1 for every core, not {count}")
    return count


def draw_seed(rng: Any) -> int:
    """An integer that repeats the run when it is passed as ``rng``."""
    if rng is None:
        return int.from_bytes(os.urandom(8)) >> 1
    if isinstance(rng, Integral):
        return check_count("rng", rng)
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"rng must be None, an integer, a SeedSequence or a NumPy Generator, not {rng!r}"
        ) from error
    # SPEC 7 makes rng=5 and rng=default_rng(5) the same request.
    entropy = getattr(generator.bit_generator.seed_seq, "entropy", None)
    state = generator.bit_generator.state
    drawn = int(generator.integers(2**63))
    if isinstance(entropy, Integral) and state["bit_generator"] == "PCG64":
        return int(entropy) if state == np.random.PCG64(int(entropy)).state else drawn
    return drawn
