"""
Placing sensors as a vertex cover
=================================

A sensor at a junction watches every pipe that meets there. Which junctions watch the whole network
at the least cost?
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial import KDTree

import optimkit as ok

rng = np.random.default_rng(0)
junctions = np.argwhere(np.ones((14, 9))) + rng.normal(0, 0.2, (126, 2))
pipes = KDTree(junctions).query_pairs(1.2)
costs = rng.integers(1, 4, len(junctions))

problem = ok.VertexCover(ok.Graph(pipes, n=len(junctions)), weights=costs)
result = ok.solve(problem, time_limit=5, rng=0)
print(
    f"{result.solution.sum()} sensors for {len(pipes)} pipes: {result.objective}, {result.status}"
)

ok.plot.graph(problem, result, positions=junctions)
plt.show()
