"""Proofs and bounds of spin problems on one thread, beside CP-SAT."""

from collections.abc import Iterator

from constraint_peers import cp_sat
from harness import instances, main, table
from proofs import recorded_proofs, seconds_to_proof

import optimkit as ok

#: The files that are given each number of seconds.
SPARSE = {
    2: (
        "spin-glass-torus/t2g",
        "gset/G11.",
        "chimera/chimera128",
        "qubo-beasley/bqp50-",
        "qubo-beasley/bqp100-",
        "hard/mqlib/imgseg",
        "hard/ea-2d/10x10",
    ),
    20: (
        "spin-glass-torus/t3g",
        "hard/ea-2d/40x40",
        "hard/biqmac-maxcut/ising",
        *(f"hard/qplib/QPLIB_{number}" for number in (3852, 3506, 3877)),
    ),
}
DENSE = (
    *(f"hard/biqmac-maxcut/{name}" for name in ("g05", "pm1", "pw0", "w05")),
    *(f"hard/biqmac-qubo/{name}" for name in ("be100", "be120", "gka9b", "gka9d")),
)
UNPROVED = (
    "gset/G1.",
    "gset/G14.",
    "gset/G22.",
    "gset/G32.",
    "gset/G43.",
    "qubo-beasley/bqp250-1",
    "qubo-beasley/bqp500-1",
)


def sparse(quick: bool) -> None:
    def rows() -> Iterator[list[object]]:
        for limit, prefixes in SPARSE.items():
            for instance in (one for p in prefixes[: 1 if quick else None] for one in instances(p)):
                problem = instance.read()
                result = ok.solve(problem, time_limit=limit, rng=0)
                proved = cp_sat(ok.BinaryProgram(problem.to_qubo()), limit)[1]
                ours = seconds_to_proof(instance, result)
                yield [instance.name, problem.n, limit, ours, "proved" if proved else "no proof"]

    header = ["File", "Variables", "Limit", "ok.solve", "CP-SAT"]
    table("Seconds to a proof on sparse spin problems", header, rows())


def dense(quick: bool) -> None:
    def rows() -> Iterator[list[object]]:
        recorded = recorded_proofs()
        for instance in instances(*DENSE)[: 2 if quick else None]:
            result = ok.solve(instance.read(), time_limit=120, rng=0)
            yield [
                instance.name,
                seconds_to_proof(instance, result),
                recorded.get(instance.file, ""),
            ]

    header = ["File", "ok.solve", "Recorded elsewhere"]
    table(
        "Seconds to a proof on the Biq Mac files of up to 120 variables, given 120 s",
        header,
        rows(),
    )


def bounds(quick: bool) -> None:
    def rows() -> Iterator[list[object]]:
        for instance in instances(*UNPROVED[: 1 if quick else None]):
            problem = instance.read()
            result = ok.solve(problem, time_limit=10, rng=0)
            yield [
                instance.name,
                instance.value,
                result.objective,
                result.bound,
                ok.bounds.sdp(problem),
            ]

    header = ["File", "Best known", "Objective", "Bound", "bounds.sdp"]
    table("ok.solve after 10 s, where it has no proof", header, rows())


if __name__ == "__main__":
    main({section.__name__: section for section in (sparse, dense, bounds)}, "ortools")
