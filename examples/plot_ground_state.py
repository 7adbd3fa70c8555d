"""
The ground state of a spin glass
================================

Borealis on a 32 x 32 torus with Gaussian couplings. Its cluster moves and its merging of replicas
make two-dimensional glasses far easier than they are for plain tempering.
"""

import matplotlib.pyplot as plt

import optimkit as ok

glass = ok.generate.spin_glass(32, rng=0)
result = ok.Borealis().solve(glass, time_limit=1, rng=0)
plain = ok.ParallelTempering(recombine=False).solve(glass, time_limit=1, rng=0)
print(f"energy per spin: {result.objective / glass.n:.4f}, against {plain.objective / glass.n:.4f}")

# %%
# A heuristic proves nothing, but a second seed that ends in the same state, or in its mirror
# image, is good evidence.

again = ok.Borealis().solve(glass, time_limit=1, rng=1)
print(f"overlap with a second run: {abs((again.solution * result.solution).mean()):.3f}")

_, (left, right) = plt.subplots(1, 2, figsize=(9, 4), layout="constrained")
ok.plot.lattice(result, ax=left)
ok.plot.tempering(result, ax=right)
plt.show()
