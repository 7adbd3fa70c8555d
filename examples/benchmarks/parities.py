"""``ok.solve`` on parity equations that can all hold, beside annealing."""

from collections.abc import Iterator
from itertools import product
from time import process_time

import numpy as np
from harness import main, table

import optimkit as ok


def planted(n: int, m: int, k: int) -> np.ndarray:
    """m parity clauses of k literals, which all hold at one assignment."""
    rng = np.random.default_rng(0)
    clauses = np.array([rng.choice(n, k, replace=False) + 1 for _ in range(m)])
    clauses[rng.integers(2, size=n + 1)[clauses].sum(axis=1) % 2 == 0, 0] *= -1
    return clauses


def as_polynomial(clauses: np.ndarray) -> ok.Polynomial:
    """Twice the number of violated clauses."""
    terms = zip((np.abs(clauses) - 1).tolist(), np.sign(clauses[:, 0]).tolist(), strict=True)
    return ok.Polynomial([((), len(clauses)), *terms], domain="spin")


def as_cnf(clauses: np.ndarray) -> ok.MaxSAT:
    k = clauses.shape[1]
    signs = [each for each in product((1, -1), repeat=k) if each.count(-1) % 2 == 0]
    return ok.MaxSAT((clauses[:, None] * signs).reshape(-1, k))


CASES = (
    (ok.XORMaxSAT, 60, 60, 7),
    (ok.XORMaxSAT, 2000, 2000, 7),
    (ok.XORMaxSAT, 5000, 5000, 7),
    (ok.XORMaxSAT, 2000, 10_000, 5),
    (ok.XORMaxSAT, 20_000, 20_000, 3),
    (as_polynomial, 5000, 5000, 3),
    (as_cnf, 3000, 3000, 4),
)


def solvable(quick: bool) -> None:
    def rows() -> Iterator[list[object]]:
        for build, *shape in CASES[: 2 if quick else None]:
            problem, started = build(planted(*shape)), process_time()
            result = ok.solve(problem, time_limit=2, rng=0)
            taken = f"{1000 * (process_time() - started):.0f}"
            annealed = ok.SimulatedAnnealing().solve(problem, max_steps=2000, rng=0).objective
            yield [type(problem).__name__, *shape, result.objective, result.status, taken, annealed]

    header = ["Problem", "Variables", "Equations", "Length", "Objective", "Status", "ms"]
    table("Planted parities, in processor time", [*header, "2,000 annealing sweeps"], rows())


if __name__ == "__main__":
    main({"solvable": solvable})
