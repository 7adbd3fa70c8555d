"""Borealis finds the ground state of a 20 x 20 torus with Gaussian couplings."""

import numpy as np

import optimkit as ok

side = 20
rng = np.random.default_rng(0)
couplings = {
    ((x, y), neighbour): rng.normal()
    for x in range(side)
    for y in range(side)
    for neighbour in (((x + 1) % side, y), (x, (y + 1) % side))
}
problem = ok.Ising({}, couplings)

result = ok.Borealis().solve(problem, time_limit=1, rng=0)
print(result)
print(f"energy per spin: {result.objective / problem.n:.4f}")
print(f"found after {1000 * result.time_to_best:.0f} ms")
print(f"{result.stats['updates'] / result.elapsed:.2g} spin updates a second")
