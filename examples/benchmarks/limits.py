"""How closely every solver keeps a time limit and answers Ctrl-C on large problems, and whether a
loop of calls leaks."""

import _thread
import copy
import inspect
import signal
import threading
import warnings
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

import numpy as np
from harness import main, table

import optimkit as ok

LIMITS = (0.02, 0.1, 0.3, 1.0)


def large_problems(quick: bool) -> dict[str, ok.Problem]:
    rng, scale = np.random.default_rng(0), 10 if quick else 1
    n = 200_000 // scale
    clauses = rng.integers(1, n + 1, (5 * n, 3)) * rng.choice([-1, 1], (5 * n, 3))
    graph = ok.Graph(rng.integers(n, size=(5 * n, 2)), n=n)
    return {
        "SAT": ok.SAT(clauses),
        "MaxSAT": ok.MaxSAT(clauses, rng.integers(1, 100, len(clauses))),
        "MaxCut": ok.MaxCut(graph),
        "VertexCover": ok.VertexCover(graph),
        "dense Ising": ok.Ising({}, np.triu(rng.normal(size=(1500 // scale,) * 2), 1)),
        "points": ok.TSP.from_points(rng.random((n // 2, 2))),
        "matrix": ok.TSP(rng.integers(1, 10**6, (1500 // scale,) * 2)),
    }


def solvers() -> Iterator[tuple[str, object]]:
    yield "ok.solve", ok.solve
    for name in ok.__all__:
        kind = getattr(ok, name)
        if inspect.isclass(kind) and issubclass(kind, ok.Solver) and not inspect.isabstract(kind):
            yield name, kind().solve


def overrun(solve: object, problem: ok.Problem, limit: float) -> float:
    fresh = copy.copy(problem)  # A copy has none of the set-up of earlier runs.
    started = perf_counter()
    solve(fresh, time_limit=limit, rng=0)
    return perf_counter() - started - limit


def interrupt_delay(solve: object, problem: ok.Problem, after: float) -> float:
    timer = threading.Timer(after, _thread.interrupt_main)
    fresh, started = copy.copy(problem), perf_counter()
    timer.start()
    with warnings.catch_warnings(action="ignore"):
        solve(fresh, time_limit=60, rng=0)
    timer.cancel()
    return perf_counter() - started - after


def large(quick: bool) -> None:
    def rows() -> Iterator[list[object]]:
        problems = large_problems(quick)
        for name, solve in solvers():
            late, slow = {}, {}
            for kind, problem in problems.items():
                if name != "ok.solve" and kind in ("SAT", "VertexCover") and late:
                    continue
                try:
                    late[kind] = max(overrun(solve, problem, limit) for limit in LIMITS)
                except (TypeError, ValueError, MemoryError):  # It refuses this kind or size.
                    continue
                slow[kind] = interrupt_delay(solve, problem, 0.2)
            if late:
                worst = max(late, key=late.get)
                delays = late[worst], max(slow.values())
                yield [name, len(late), worst, *(f"{1000 * max(d, 0):.0f}" for d in delays)]

    header = ["Solver", "Problems", "Worst", "Overrun, ms", "Ctrl-C, ms"]
    table(f"The worst overrun of limits of {LIMITS} s, and the slowest Ctrl-C", header, rows())


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 2**20


def leaks(quick: bool) -> None:
    rng, calls = np.random.default_rng(0), 1000 if quick else 10_000
    builders = {
        "MaxSAT": lambda: ok.MaxSAT(rng.integers(1, 31, (150, 3)) * rng.choice([-1, 1], (150, 3))),
        "MaxCut": lambda: ok.MaxCut(rng.integers(40, size=(150, 2))),
        "VertexCover": lambda: ok.VertexCover(rng.integers(40, size=(150, 2))),
        "TSP": lambda: ok.TSP.from_points(rng.random((15, 2))),
    }

    def rows() -> Iterator[list[str]]:
        for name, build in builders.items():
            sizes = []
            for count in calls // 20, calls:
                for seed in range(count):
                    ok.solve(build(), max_steps=1, rng=seed)
                sizes.append(resident_megabytes())
            yield [name, f"{sizes[1] - sizes[0]:.1f}"]

    table(f"Growth over {calls:,} calls of ok.solve", ["Problem", "MB"], rows())


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # It is ignored in the background.
    main({"large": large, "leaks": leaks})
