"""Small problems with every feature, and an exact solver that shares nothing with the kernels."""

from itertools import pairwise

import numpy as np
from hypothesis import strategies as st

import optimkit as ok
from optimkit._problems.tsp_metrics import METRICS


def points_for(metric, rng, n):
    points = rng.uniform(-80, 80, (n, METRICS[metric].dimension or rng.integers(1, 6)))
    return points.round().astype(int) // 20 if rng.random() < 0.3 else points


@st.composite
def tour_problems(draw, least=1, most=7):
    n = draw(st.integers(least, most))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    order = rng.permutation(n).tolist()
    options = {"closed": draw(st.booleans()), "start": draw(st.sampled_from([None, order[0]]))}
    if not options["closed"]:
        options["end"] = draw(st.sampled_from([None, order[-1]]))
    share = draw(st.sampled_from([0, 0, 0.3, 1]))
    options["fixed_edges"] = [edge for edge in pairwise(order) if rng.random() < share]
    if draw(st.booleans()):
        metric = draw(st.sampled_from(list(METRICS)))
        return ok.TSP.from_points(points_for(metric, rng, n), metric, **options)
    matrix = rng.integers(-20, 50, (n, n)) * draw(st.sampled_from([1, 0, 1e-9, 0.37, 10**12]))
    if draw(st.booleans()):
        matrix = np.where(rng.random((n, n)) < 0.25, np.inf, matrix)
    if draw(st.booleans()):
        matrix = np.triu(matrix) + np.triu(matrix).T
    return ok.TSP(matrix, **options)


def shortest_tour(matrix):
    """The optimum by dynamic programming over subsets."""
    n = len(matrix)
    best = np.full((1 << n, n), np.inf)
    best[1, 0] = 0
    for visited in range(1, 1 << n, 2):
        onward = (best[visited][:, None] + matrix).min(axis=0)
        for city in range(n):
            if not visited >> city & 1:
                best[visited | 1 << city, city] = onward[city]
    return (best[-1] + matrix[:, 0]).min()
