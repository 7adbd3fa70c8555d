"""The bounds against brute force, and against their definitions."""

import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linear_sum_assignment, linprog
from scipy.sparse.csgraph import minimum_spanning_tree

import optimkit as ok
from optimkit._core.slices import finish
from optimkit._forms.tours.graph import tour_graph
from optimkit._problems.tsp_metrics import METRICS
from optimkit._solvers.tours.exact.trees import tree_cost
from tests.oracles import brute_force
from tests.solvers.tours.exact.instances import awkward_problems

BOUNDS = [
    getattr(ok.bounds, name) for name in ok.bounds.__all__ if name not in ("sdp", "roof_dual")
]


def tree_length(matrix):
    """SciPy takes 0 for no edge, so the entries are raised."""
    lift = 1 - matrix.min()
    return minimum_spanning_tree(np.triu(matrix + lift, 1)).sum() - lift * (len(matrix) - 1)


@settings(max_examples=120)
@given(awkward_problems(most=6))
def test_no_bound_exceeds_the_optimum(problem):
    optimum = brute_force(problem)
    for bound in BOUNDS:
        value = bound(problem)
        assert value <= (math.inf if optimum is None else optimum), bound
        assert value == math.inf or type(value) is (int if problem._integral else float)


@pytest.mark.parametrize("seed", range(5))
def test_the_definitions(seed):
    matrix = np.triu(np.random.default_rng(seed).random((9, 9)), 1)
    matrix += matrix.T
    problem, apart = ok.TSP(matrix), matrix + np.diag([np.inf] * 9)
    rows, pairs = apart.min(axis=1), np.transpose(np.triu_indices(9, 1))
    sets = [s for size in (1, 2, 3, 4) for s in combinations(range(9), size)]
    borders = np.array([np.isin(pairs, s).sum(axis=1) == 1 for s in sets], float)
    costs = matrix[tuple(pairs.T)]
    expected = {
        "two_edges": np.sort(apart)[:, :2].sum() / 2,
        "mst": tree_length(matrix),
        "reduction": rows.sum() + (apart - rows[:, None]).min(axis=0).sum(),
        "assignment": apart[linear_sum_assignment(apart)].sum(),
        "one_tree": tree_length(matrix[1:, 1:]) + np.sort(apart[0])[:2].sum(),
        "held_karp": linprog(costs, -borders, [-2] * len(sets), borders[:9], [2] * 9).fun,
    }
    assert {bound.__name__: bound(problem) for bound in BOUNDS} == pytest.approx(expected)


@pytest.mark.parametrize("metric", METRICS)
def test_the_tree_of_points_is_least_under_any_penalties(metric):
    rng = np.random.default_rng(0)
    points = rng.integers(0, 40, (200, METRICS[metric].dimension or 3)) * 1.1
    graph = finish(tour_graph(ok.TSP.from_points(points, metric)))
    nodes = np.arange(200, dtype=np.int32)
    costs = graph.costs.between(nodes.repeat(200), np.tile(nodes, 200)).reshape(200, 200)
    penalties = rng.integers(-costs.max() // 20, costs.max() // 20, 200)
    expected = tree_length((costs + penalties + penalties[:, None]).astype(float))
    assert finish(tree_cost(graph, nodes, penalties)) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("bound", BOUNDS)
def test_a_city_without_edges_and_a_wrong_argument(bound):
    matrix = np.ones((5, 5))
    matrix[3] = matrix[:, 3] = np.inf
    assert bound(ok.TSP(matrix)) == math.inf
    with pytest.raises(TypeError, match=r"ok\.TSP"):
        bound(matrix)
