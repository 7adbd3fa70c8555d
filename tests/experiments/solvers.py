"""Solvers that misbehave on cue. Worker processes import them from here."""

import os
import time
from pathlib import Path

import optimkit as ok

GLASSES = {f"glass {seed}": ok.generate.spin_glass(6, rng=seed) for seed in range(2)}
ROOT = Path(__file__).parents[2]


def anneal(problem, *, rng, **limits):
    return ok.SimulatedAnnealing().solve(problem, max_steps=20, rng=rng)


def stall_on_seed_2(problem, *, rng):
    """Search for a minute, from when the process's id is noted, unless a note is already there."""
    note = Path(os.environ["STALL_NOTE"])
    if rng != 2 or note.exists():
        return anneal(problem, rng=rng)

    def announce(result):
        draft = note.with_suffix(f".{os.getpid()}")
        draft.write_text(str(os.getpid()))
        draft.replace(note)

    return ok.Borealis().solve(problem, time_limit=60, rng=rng, callback=announce)


def wait_for(condition, seconds=50):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)


def outcomes(table):
    return [(r.instance, r.seed, r.objective, r.steps, r.solution.tolist()) for r in table]
