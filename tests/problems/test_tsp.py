import math
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import optimkit as ok

MATRIX = [[0, 10, 15, 20], [10, 0, 35, 25], [15, 35, 0, 30], [20, 25, 30, 0]]


@pytest.mark.parametrize(
    "form",
    [
        lambda m: (iter(row) for row in m),
        lambda m: np.array(m, ">u2", order="F"),
        lambda m: np.array(m, object),
        lambda m: np.array(m) + 99 * np.eye(4, dtype=int),
        lambda m: {i: dict(enumerate(row)) for i, row in enumerate(m)},
        lambda m: {(i, j): m[i][j] for i in range(4) for j in range(4) if i != j},
        lambda m: nx.from_numpy_array(np.array(m)),
        pd.DataFrame,
        sparse.csr_array,
    ],
)
def test_forms_of_a_matrix(form):
    problem = ok.TSP(form(MATRIX))
    assert problem == ok.TSP(MATRIX)
    assert repr(problem.evaluate([0, 1, 3, 2])) == "80"


def test_a_frame_is_read_by_its_labels():
    frame = pd.DataFrame(MATRIX, index=list("abcd"), columns=list("abcd"))[list("dbca")]
    problem = ok.TSP(frame, start="c")
    assert problem.evaluate("abdc") == 80
    assert ok.solve(problem, rng=0).as_list() in (list("cabd"), list("cdba"))


def test_input_is_copied_and_problems_pickle():
    array = np.array(MATRIX)
    problems = ok.TSP(array), ok.TSP.from_points(array, "manhattan")
    lengths = [problem.evaluate(range(4)) for problem in problems]
    array[:] = 0
    assert [pickle.loads(pickle.dumps(p)).evaluate(range(4)) for p in problems] == lengths


def test_large_integers_are_exact():
    assert ok.TSP(np.full((3, 3), 2**63 - 1)).evaluate([0, 1, 2]) == 3 * (2**63 - 1)


def test_missing_edges():
    problem = ok.TSP([[0, 1, math.inf], [2, 0, 3], [4, 5, 0]])
    assert repr(problem.evaluate([0, 1, 2])) == "8"
    assert (problem.evaluate([0, 2, 1]), problem.is_feasible([0, 2, 1])) == (math.inf, False)


def test_constraints():
    path = ok.TSP(MATRIX, closed=False, start=1, end=2, fixed_edges=[(3, 1)])
    assert (path.evaluate([1, 3, 0, 2]), path.is_feasible([1, 3, 0, 2])) == (60, True)
    for order in [1, 0, 3, 2], [2, 0, 3, 1], [1, 3, 2, 0], [1, 3, 3, 2], [1, 3, 2]:
        assert not path.is_feasible(order)
    directed = ok.TSP(np.arange(9).reshape(3, 3), fixed_edges=[(2, 0)])
    assert (directed.is_feasible([0, 1, 2]), directed.is_feasible([0, 2, 1])) == (True, False)


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev"])
def test_metrics_agree_with_scipy(metric):
    points = np.random.default_rng(0).normal(size=(70, 4))
    assert np.allclose(
        ok.TSP.from_points(points, metric).to_matrix(), cdist(points, points, metric)
    )


def test_great_circle():
    problem = ok.TSP.from_points([(0, 179.5), (0, -179.5), (90, 0), (0, -0.5)], "great_circle")
    assert problem.distance(0, [1, 2, 3]) / 111.19508 == pytest.approx([1, 90, 180])


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        ([[0, 1, 2], [1, 0, 3]], {}, "square"),
        ([[0, 1], [1]], {}, "differ in length"),
        ([[0, math.nan], [1, 0]], {}, r"NaN at \[0, 1\]"),
        ([[0, -math.inf], [1, 0]], {}, "-inf"),
        ([[0, 1e308], [1e308, 0]], {}, "overflow"),
        ([[0, 2**64], [1, 0]], {}, "exact"),
        ([[0, 2**60 + 1], [math.inf, 0]], {}, "exact"),
        ({(0, 1): 1, (1, 2): 1, (2, 0): 1}, {}, "one-way or two-way"),
        (MATRIX, {"labels": "abc"}, "3 labels for 4"),
        (MATRIX, {"labels": "abca"}, "two cities"),
        (MATRIX, {"start": 4}, "start names 4"),
        (MATRIX, {"end": 1}, "closed=False"),
        (MATRIX, {"start": 1, "end": 1, "closed": False}, "closed=True"),
        (MATRIX, {"fixed_edges": [(0, 1), (0, 2), (0, 3)]}, "no tour has"),
        (MATRIX, {"fixed_edges": [(0, 1), (1, 2), (2, 0)]}, "before all"),
        (MATRIX, {"fixed_edges": [(0, 1)], "closed": False, "start": 0, "end": 1}, "before all"),
    ],
)
def test_bad_matrices(matrix, options, message):
    with pytest.raises(ValueError, match=message):
        ok.TSP(matrix, **options)


@pytest.mark.parametrize(
    ("points", "metric", "message"),
    [
        ([(0, math.inf)], "euclidean", "infinity"),
        ([(0, 0)], "cosine", "metric must be"),
        ([(0, 0, 0)], "great-circle", "takes 2"),
        ([(120, 0)], "great-circle", "latitude"),
        ([(2**60, 0)], "manhattan", "exact"),
    ],
)
def test_bad_points(points, metric, message):
    with pytest.raises(ValueError, match=message):
        ok.TSP.from_points(points, metric)
