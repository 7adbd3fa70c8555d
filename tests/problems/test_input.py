import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import optimkit as ok
from optimkit._core.slices import finish

TRIANGLE = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ok.SAT([[1, 0]]), "literal 0"),
        (lambda: ok.SAT([[1.5]]), "integers"),
        (lambda: ok.SAT([1, 2]), "list of literals"),
        (lambda: ok.SAT([[3]], n=2), "n is 2"),
        (lambda: ok.MaxSAT([[1]], [-1]), "negative"),
        (lambda: ok.MaxSAT([[1]], [1, 2]), "length 1"),
        (lambda: ok.MaxSAT([[1], [2]], [2**63, 1]), "under 2"),
        (lambda: ok.QUBO([[np.nan]]), "NaN"),
        (lambda: ok.QUBO([[1, 2], [3]]), "ragged"),
        (lambda: ok.QUBO(np.full((2, 2), 1e308)), "overflow"),
        (lambda: ok.Ising([1, 2], np.eye(3)), "h has length 2"),
        (lambda: ok.Ising([1], None)._as_solution([10], "initial"), r"initial\[0\] is 10"),
        (lambda: ok.MaxCut([("a", "b")]).evaluate({"a": 1}), "no value for 'b'"),
        (lambda: ok.Graph(np.array(TRIANGLE)), "from_edges.*from_adjacency"),
        (lambda: ok.Graph(TRIANGLE), "from_edges.*from_adjacency"),
        (lambda: ok.Graph([("a", "b"), ("b", pd.NA)]), "missing"),
        (lambda: ok.Graph([(0, 5)], n=3), "out of range"),
        (lambda: ok.Graph.from_adjacency([[0, 1], [2, 0]]), "symmetric"),
        (lambda: finish(ok.MaxClique([(0, 50_000)])._lower()), "complement"),
    ],
)
def test_bad_input_names_the_cause(build, message):
    with pytest.raises((ValueError, TypeError), match=message):
        build()


def test_forms_of_a_graph_are_equal():
    edges = [(2, 1, 5), (0, 1, 3), (3, 0, 4), (3, 2, 1)]
    graph, network = ok.Graph(edges), nx.Graph()
    network.add_weighted_edges_from(edges)
    assert graph.edges.tolist() == [[0, 1], [0, 3], [1, 2], [2, 3]]
    assert graph.weights.tolist() == [3, 4, 5, 1]
    matrix = nx.to_scipy_sparse_array(network, nodelist=range(4))
    forms = [set(edges), iter(edges), network, matrix, sparse.triu(matrix), pd.DataFrame(edges)]
    forms += [np.array(edges, dtype, order="F")[::-1] for dtype in (">i4", "u8", "O", "f4")]
    forms += [{(u, v): w for u, v, w in edges}, nx.to_dict_of_dicts(network)]
    forms += [pd.DataFrame(edges).set_index([0, 1])[2], pd.DataFrame(edges).convert_dtypes()]
    assert all(ok.Graph(form) == graph for form in forms)
    assert ok.Graph.from_adjacency(nx.to_pandas_adjacency(network)) == graph


def test_labels():
    assert ok.Graph([(1, 3)]).labels == range(4)
    assert ok.Graph(nx.Graph([(3, 1)])).labels == (1, 3)
    assert ok.Graph([(10**12, 0)]).labels == (0, 10**12)
    assert ok.Graph([("a", 1), (1, (2, 3))]).labels == ("a", 1, (2, 3))
    assert ok.VertexCover([("a", "b")], pd.Series({"b": 2, "a": 7})).weights.tolist() == [7, 2]


def test_order_of_entries_does_not_matter():
    items = [(("a", "b"), 0.1), (("b", "a"), 0.2), (("c", "a"), 0.3), (("b", "b"), 1.0)]
    for kind in (ok.QUBO, ok.Polynomial, ok.MaxCut, lambda J: ok.Ising(None, J)):
        assert kind(dict(items)) == kind(dict(items[::-1]))


def test_inputs_are_copied():
    clauses, weights = np.array([[1, 2]], np.int32), np.array([3])
    problem = ok.MaxSAT(clauses, weights)
    clauses[0, 0] = weights[0] = 2
    assert problem == ok.MaxSAT([[1, 2]], [3])


def test_clauses_are_a_sequence():
    rows = [(1, -2), (), (3, 3, 1)]
    clauses = ok.Clauses(rows)
    assert (list(clauses), clauses[-1], list(clauses[::-2])) == (rows, rows[-1], rows[::-2])


@pytest.mark.parametrize("form", ["dok", "lil", "csc", "dia"])
def test_sparse_formats_keep_their_size(form):
    matrix = np.diag([1, 2, 0])
    assert ok.QUBO(sparse.coo_array(matrix).asformat(form)) == ok.QUBO(matrix)


def test_mixed_integer_types_stay_integers():
    assert ok.MaxSAT([[1], [2]], [np.uint64(3), np.int64(1)]).weights.dtype == np.int64
    frame = pd.DataFrame({0: np.array([0, 2**60 + 1], np.uint64), 1: [1, 0]})
    assert ok.QUBO(frame).evaluate([1, 1]) == ok.TSP(frame).evaluate([0, 1]) == 2**60 + 2


def test_whole_floats_among_labels_are_not_indices():
    assert ok.Graph([(1.0, 2.0)], labels=[1.0, 2.0, 3.0]).edges.tolist() == [[0, 1]]
    assert ok.Ising({1.0: 5}, nx.Graph([(1.0, 2.5)])).h.tolist() == [5, 0]
    assert ok.Polynomial({(1.0,): 3}, labels=[0.5, 2.0, 1.0]).terms == {(1.0,): 3}


def test_labels_that_an_input_has_state_their_order_and_others_rename_it():
    edges = [("a", "b", 1), ("b", "c", 2), ("a", "c", 4)]
    graph, ordered = ok.Graph(edges), ok.Graph(edges, labels="bca")
    frame = pd.DataFrame(np.triu([[0, 1, 4], [0, 0, 2], [0, 0, 0]]), list("abc"), list("abc"))
    shuffled = frame[list("cab")]
    assert ok.Graph(graph, labels="bca") == ordered
    assert ok.Graph.from_adjacency(shuffled, labels="bca") == ordered
    for named in graph, shuffled:
        assert ok.QUBO(named, labels="bca") == ok.QUBO(ordered)
        assert ok.QUBO(named, labels="xyz") == ok.QUBO(frame.to_numpy(), labels="xyz")


@pytest.mark.parametrize("dtype", [">i2", ">u8", "u1", "O", ">f4"])
def test_arrays_of_any_type_and_layout_are_copied(dtype):
    def build(table):
        return [
            ok.MaxSAT(table, table[:, 0], hard=table[::2]),
            ok.Ising(table[0], table),
            ok.QUBO(table),
            ok.VertexCover(ok.Graph(table[:, :2], n=17), np.resize(table, 17)),
            ok.MaxCut(table[:, :3]),
            ok.TSP(table),
            ok.TSP.from_points(table),
        ]

    plain = np.arange(1, 17).reshape(4, 4)
    owner = np.asfortranarray(plain.repeat(2, axis=1), dtype)
    view = owner[:, ::2]
    view.flags.writeable = False
    problems = build(view)
    owner[:] = 3
    assert problems == build(plain.astype(float if "f" in dtype else int))
