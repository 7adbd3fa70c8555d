"""The linear-programming (crown) rule for independent sets, after Nemhauser and Trotter.

The relaxation has an optimum in 0, 1/2 and 1, which a least vertex cover of the bipartite double of
the graph gives. Some heaviest independent set has every vertex at 1 and none at 0.
"""

import sys

import numpy as np
from numpy.typing import NDArray

#: SciPy's calls cannot be interrupted, so they get no more edges than they finish in a moment.
MOST_EDGES, MOST_WEIGHTED_EDGES = 100_000, 20_000


def fits(edges: NDArray[np.int32], weights: NDArray[np.int64], seconds: float) -> bool:
    """Whether to apply the rule in a run of `seconds`. The first time, importing takes longest."""
    if seconds < (0.2 if "scipy.sparse.csgraph" in sys.modules else 1.0):
        return False
    if (weights == weights[0]).all():
        return len(edges) <= MOST_EDGES
    return len(edges) <= MOST_WEIGHTED_EDGES and weights.sum() < 2**30


def vertices_at_one(edges: NDArray[np.int32], weights: NDArray[np.int64]) -> NDArray[np.intp]:
    """If there are none, half the total weight bounds every independent set."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_bipartite_matching, maximum_flow

    n = len(weights)
    left, right = np.concatenate([edges, edges[:, ::-1]]).T
    everyone = np.arange(n, dtype=np.int32)
    source, sink = np.full(n, 2 * n, np.int32), np.full(n, 2 * n + 1, np.int32)
    if (weights == weights[0]).all():
        double = coo_array((np.ones(len(left), np.int8), (left, right)), (n, n)).tocsr()
        partner = maximum_bipartite_matching(double, perm_type="column")
        free, matched = partner < 0, partner >= 0
        tails = np.concatenate([source[free], left, n + partner[matched]])
        heads = np.concatenate([everyone[free], n + right, everyone[matched]])
        residual = coo_array((np.ones(len(tails)), (tails, heads)), (2 * n + 2,) * 2).tocsr()
    else:
        tails = np.concatenate([source, left, n + everyone])
        heads = np.concatenate([everyone, n + right, sink])
        room = np.concatenate([weights, np.full(len(left), 2**30), weights]).astype(np.int32)
        network = coo_array((room, (tails, heads)), (2 * n + 2,) * 2).tocsr()
        residual = network - maximum_flow(network, 2 * n, 2 * n + 1).flow
        residual.eliminate_zeros()
    # By Koenig's theorem, the cover is the left vertices not reached and the right ones reached.
    reached = np.zeros(2 * n + 2, np.bool_)
    reached[breadth_first_order(residual, 2 * n, return_predecessors=False)] = True
    return np.flatnonzero(reached[:n] & ~reached[n : 2 * n])
