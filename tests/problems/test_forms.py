"""Each form of input means what it says, or is refused."""

import io
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import optimkit as ok

EDGES = [(0, 1, 3), (1, 2, 5), (2, 3, 7), (0, 3, 2)]
BOTH_WAYS = EDGES + [(v, u, w) for u, v, w in EDGES]
KINDS = [ok.Graph, ok.VertexCover, ok.QUBO, lambda J: ok.Ising(None, J), ok.TSP]
VIEWS = [
    lambda g: g.edges,
    lambda g: g.edges(),
    lambda g: g.edges(list(g)),
    lambda g: g.edges(data=True),
    lambda g: g.edges(data="weight", default=1),
    lambda g: g.edges(keys=True, data=True) if g.is_multigraph() else g.edges.data(),
    lambda g: g.edges(list(g), keys=True) if g.is_multigraph() else g.subgraph(g).edges,
]


def network(kind=nx.Graph, edges=EDGES):
    graph = kind()
    graph.add_weighted_edges_from(edges)
    return graph


GRAPHS = [
    nx.cycle_graph(5),
    nx.path_graph(4),
    nx.grid_2d_graph(2, 3),
    network(),
    network(nx.MultiGraph, [*EDGES, (1, 0, 1)]),
    nx.MultiGraph([(0, 1), (0, 1), (1, 2)]),
]


@pytest.mark.parametrize("graph", GRAPHS)
def test_views_are_read_as_their_graph(graph):
    for kind in KINDS:
        assert all(kind(view(graph)) == kind(graph) for view in VIEWS)
        for view in graph.nodes, graph.nodes(data=True), graph.degree:
            with pytest.raises(TypeError, match="holds no edges"):
                kind(view)
    for kind in ok.Graph, ok.TSP:
        assert kind(graph.adj) == kind(nx.to_dict_of_dicts(graph)) == kind(graph)
    with pytest.raises(TypeError, match="adjacency view"):
        ok.QUBO(graph.adj)


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_directed_views(kind):
    graph = network(kind)
    for view in *(view(graph) for view in VIEWS), graph.in_edges:
        assert ok.TSP(view) == ok.TSP(graph.adj) == ok.TSP(graph)
        for undirected in ok.MaxCut, ok.QUBO:
            with pytest.raises(TypeError, match="undirected"):
                undirected(view)


@pytest.mark.parametrize("kind", KINDS)
def test_forms_of_entries(kind):
    expected = kind({(u, v): w for u, v, w in BOTH_WAYS})
    frame = pd.DataFrame(BOTH_WAYS, columns=["source", "target", "weight"])
    forms = [BOTH_WAYS, tuple(BOTH_WAYS), set(BOTH_WAYS), iter(BOTH_WAYS)]
    forms += [{(u, v): {"weight": w} for u, v, w in BOTH_WAYS}]
    forms += [frame.iloc[:, ::-1], frame.assign(colour="red")]
    assert all(kind(form) == expected for form in forms)
    assert kind({(0, 1): {}, (1, 0): {}}) == kind({(0, 1): 1, (1, 0): 1})
    named = [("a", "b", 1), ("b", "a", 2), ("b", "c", 3)]
    assert kind(named) == kind(map(list, named)) == kind({(u, v): w for u, v, w in named})
    with pytest.raises(ValueError, match="attribute of an edge, or a neighbour"):
        kind({(0, 1): {"cost": 3}})


@pytest.mark.parametrize("kind", KINDS[2:])
def test_three_triples(kind):
    rows = [(0, 1, -1), (1, 2, -1), (2, 3, -1)]
    with pytest.raises(ValueError, match=r"entries .* 3x3 matrix"):
        kind(rows)
    assert kind(tuple(rows)) == kind(list(map(list, rows))) == kind(np.array(rows))
    for matrix in (
        [(1, 2, 3), (2, 4, 5), (3, 5, 6)],
        [(1, 2, 3), (0, 4, 5), (0, 0, 6)],
        [(0, 2, 3), (1, 0, 5), (7, 8, 0)],
        [(1, -2, 3), (4, 5, 6), (7, 8, 9)],
        [(1, 2.5, 3), (4, 5, 6), (7, 8, 9)],
    ):
        assert kind(matrix) == kind(np.array(matrix))


def test_a_known_size_rules_out_a_matrix():
    assert ok.Ising([0] * 4, EDGES[:3]).coefficients.tolist() == [3, 5, 7]


@pytest.mark.parametrize(
    "headings", [("weight", "source", "target"), ("n", "From", "To"), ("cost", "u", "v")]
)
def test_frames_and_files_share_headings(headings):
    frame = pd.DataFrame([(w, u, v) for u, v, w in EDGES], columns=headings)
    file = io.StringIO(frame.to_csv(index=False))
    assert ok.Graph(frame) == ok.read(file, ok.Graph, format="csv") == ok.Graph(EDGES)


def test_degrees_under_a_planar_metric_are_warned_of():
    with pytest.warns(UserWarning, match="great-circle") as caught:
        ok.TSP.from_points(pd.DataFrame({"lon": [2.35, 13.4], "lat": [48.86, 52.52]}))
    assert caught[0].filename == __file__


def test_points_go_by_their_headings():
    frame = pd.DataFrame({"lon": [2.35, 13.4], "city": ["Paris", "Berlin"], "lat": [48.86, 52.52]})
    places = {"Paris": (48.86, 2.35), "Berlin": (52.52, 13.4)}
    expected = ok.TSP.from_points(places, "great-circle", labels=list(places))
    assert ok.TSP.from_points(frame, "great-circle") == expected


def test_the_diagonal_does_not_spoil_integers():
    inf, big = math.inf, 2**53 + 1
    for length in 5, big:
        rows = [[inf, length], [1, inf]]
        for form in rows, {i: dict(enumerate(row)) for i, row in enumerate(rows)}:
            assert repr(ok.TSP(form).evaluate([0, 1])) == str(length + 1)
    with pytest.raises(ValueError, match=r"2\*\*53 .* large integer length"):
        ok.TSP([[0, big, inf], [1, 0, 1], [1, 1, 0]])
    for dtype in float, object:
        problem = ok.TSP(np.array([[math.nan, 1], [1, math.nan]], dtype))
        assert repr(problem.evaluate([0, 1])) == "2"


def test_isolated_vertices_need_no_weight():
    weights = {1: 3, 2: 4}
    assert ok.solve(ok.VertexCover([(1, 2)], weights), rng=0).as_list() == [1]
    assert ok.solve(ok.IndependentSet([(1, 2)], weights), rng=0).objective == 4
    with pytest.raises(ValueError, match="no value for 2"):
        ok.VertexCover([(1, 2)], {1: 3})
    with pytest.raises(ValueError, match="key 9"):
        ok.VertexCover([(1, 2)], weights | {9: 1})


@pytest.mark.parametrize("weight", ["x", None, math.nan, 2**70])
def test_ignored_edge_weights_may_be_anything(weight):
    graph = nx.Graph([(0, 1, {"weight": weight})])
    for form in graph, graph.edges, graph.adj, [(0, 1, weight)]:
        assert ok.VertexCover(form) == ok.VertexCover([(0, 1)])
        with pytest.raises((TypeError, ValueError), match="edge weights"):
            ok.MaxCut(form)


def test_edges_listed_once_have_no_clear_direction():
    upper = sparse.coo_array([[0, 1, 2], [0, 0, 1], [0, 0, 0]])
    for form in {"a": {"b": 1, "c": 2}, "b": {"c": 1}}, upper, upper.T, upper.todok(), EDGES:
        with pytest.raises(ValueError, match="one-way or two-way"):
            ok.TSP(form)
    assert ok.TSP(upper + upper.T).evaluate([0, 1, 2]) == 4
    assert ok.TSP({(0, 1): 1, (1, 0): math.inf}, closed=False).evaluate([0, 1]) == 1


def test_fields_by_position_need_an_order():
    for J in {("b", "a"): 1}, [("b", "a", 1)], nx.Graph([("b", "a")]):
        with pytest.raises(ValueError, match=r"dict .* labels="):
            ok.Ising([5, -1], J)
        assert ok.Ising([5, -1], J, labels=["b", "a"]).evaluate({"b": 1, "a": -1}) == 5
    assert ok.Ising([5, -1], nx.Graph([("a", "b")])).h.tolist() == [5, -1]


def test_labels_order_the_cities_that_edges_name():
    edges = {("a", "b"): 1, ("b", "a"): 2}
    assert ok.TSP(edges, labels=["b", "a"], closed=False).evaluate(["a", "b"]) == 1


def test_a_frame_of_three_entries():
    assert ok.QUBO(pd.DataFrame(EDGES[:3], columns=["from", "to", "cost"])).n == 4
    with pytest.raises(ValueError, match="entries or a 3x3 matrix"):
        ok.QUBO(pd.DataFrame(EDGES[:3], columns=["u", "v", "w"]))
