"""How fast files are read."""

import lzma
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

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


def frames(m: int) -> Iterator[tuple[str, Any, type]]:
    """Tables of about `m` rows, or as many cells, each with what it holds and its class."""
    import pandas as pd

    rng = np.random.default_rng(0)
    edges = pd.DataFrame(rng.integers(0, m // 10, (m, 2)), columns=["source", "target"])
    yield "edges, whole weights", edges.assign(weight=rng.integers(1, 99, m)), ok.MaxCut
    yield "edges, real weights", edges.assign(weight=rng.random(m)), ok.MaxCut
    yield "edges between names", "v" + edges.astype(str), ok.MaxCut
    places = pd.DataFrame((80 * rng.random((m, 2))).round(6), columns=["x", "y"])
    yield "named points", places.assign(name="p" + places.index.astype(str)), ok.TSP
    yield "matrix", pd.DataFrame(rng.integers(1, 9999, (int((3 * m) ** 0.5),) * 2)), ok.TSP


def best_time(call: Callable[[], Any]) -> str:
    """The least processor time of three calls."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        call()
        seconds.append(time.process_time() - start)
    return f"{min(seconds):.2f}"


def tables(quick: bool) -> None:
    import pandas as pd

    def row(name: str, frame: Any, kind: type) -> tuple[str, ...]:
        frame.to_csv(path, index=name == "matrix")
        build = ok.TSP.from_points if name == "named points" else kind
        calls = (
            partial(ok.read, path, kind),
            partial(pd.read_csv, path),
            lambda: build(pd.read_csv(path)),
        )
        return name, f"{path.stat().st_size / 1e6:.0f}", *map(best_time, calls)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        rows = (row(*case) for case in frames(50_000 if quick else 1_000_000))
        header = ["Table", "MB", "ok.read", "read_csv", "read_csv and the class"]
        table("Seconds to read a CSV file, best of three", header, rows)


def expansion(quick: bool) -> None:
    m = 1_000_000 if quick else 30_000_000
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "units.cnf.xz")
        path.write_bytes(lzma.compress(b"p cnf 1 %d\n" % m + b"1 0\n" * m, preset=1))
        tracemalloc.start()
        clauses = ok.read(path).clauses
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        sizes = (
            path.stat().st_size / 1e3,
            (clauses.starts.nbytes + clauses.literals.nbytes) / 1e6,
            peak / 1e6,
        )
    header = ["Clauses", "File, kB", "Problem, MB", "Peak MB"]
    table("A small file of many clauses", header, [(f"{m:,}", *(f"{size:.0f}" for size in sizes))])


if __name__ == "__main__":
    main({"speed": speed, "tables": tables, "expansion": expansion})
