"""How fast files are read."""

import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import main, table

import optimkit as ok


def problems(m: int) -> Iterator[tuple[str, ok.Problem]]:
    """Random problems of `m` clauses or edges, each with the name of its file."""
    rng = np.random.default_rng(0)
    clauses = rng.integers(1, m // 4, (m, 3)) * rng.choice([-1, 1], (m, 3))
    yield "3sat.cnf", ok.SAT(clauses)
    weights = rng.integers(1, 1000, m // 2)
    yield "3sat.wcnf", ok.MaxSAT(clauses[: m // 2], weights, hard=clauses[m // 2 :])
    edges = np.column_stack([rng.integers(0, m // 4, (m, 2)), rng.choice([-1, 1], m)])
    yield "graph.gset", ok.MaxCut(edges)


def measure(path: Path, problem: ok.Problem) -> tuple[str, ...]:
    """The file's size, the best time of three, and the peak of memory."""
    ok.write(problem, path)
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        ok.read(path, type(problem))
        seconds.append(time.perf_counter() - start)
    tracemalloc.start()
    found = ok.read(path, type(problem))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == problem
    return f"{path.stat().st_size / 1e6:.0f}", f"{min(seconds):.2f}", f"{peak / 1e6:.0f}"


def speed(quick: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = (
            (name, f"{m:,}", *measure(Path(folder, name), problem))
            for m in ((100_000,) if quick else (250_000, 1_000_000))
            for name, problem in problems(m)
        )
        header = ["File", "Clauses or edges", "MB", "Seconds", "Peak MB"]
        table("Reading, best of three", header, rows)


if __name__ == "__main__":
    main({"speed": speed})
