from collections import Counter
from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

import optimkit as ok
from optimkit import generate

CALLS = {
    "ksat": (20, 50),
    "maxsat": (20, 50),
    "xor_maxsat": (20, 50),
    "planar_nae": (4, 50),
    "random_graph": (20, 50),
    "spin_glass": (4,),
    "random_points": (9,),
    "random_distances": (9, 5),
    "planted_ksat": (20, 50),
    "planted_spin_glass": (4,),
    "planted_cover": (4, 3, 20),
    "planted_tour": (9,),
}


def table_of(clauses):
    return np.array(list(clauses))


def assert_uniform(items, kinds):
    counts = Counter(items)
    assert len(counts) == kinds
    assert chisquare(list(counts.values())).pvalue > 1e-3


@pytest.mark.parametrize("name", CALLS)
def test_the_seed_decides_the_instance(name):
    def draw(rng):
        made = getattr(generate, name)(*CALLS[name], rng=rng)
        return made.problem if isinstance(made, generate.Planted) else made

    shared = np.random.default_rng(1)
    assert draw(1) == draw(1) == draw(shared) != draw(shared)
    assert draw(1) != draw(2)


@pytest.mark.parametrize("even", [False, True])
def test_every_clause_of_distinct_variables_is_equally_likely(even):
    assert_uniform(generate.ksat(5, 30_000, even=even, rng=0).clauses, 5 * 4 * 3 * 8)


def test_even_formulas_use_all_variables_equally():
    counts = np.bincount(abs(generate.ksat(30, 205, even=True, rng=0).clauses.literals))[1:]
    assert set(counts) == {20, 21}


def test_weights_and_hard_clauses():
    problem = generate.maxsat(9, 3000, 2, weights=(2, 5), hard=7, rng=0)
    assert table_of(problem.hard).shape == (7, 2)
    assert_uniform(problem.weights.tolist(), 4)
    assert problem.weights.min() == 2
    counting = generate.xor_maxsat(9, 4, weights=lambda random, count: np.arange(count))
    assert counting.weights.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(("periodic", "triangles"), [(True, 40), (False, 24)])
def test_planar_clauses_are_the_triangles_of_the_lattice(periodic, triangles):
    graph = nx.Graph(generate.lattice_graph((4, 5), "triangular", periodic=periodic).edges.tolist())
    literals = table_of(generate.planar_nae((4, 5), 4000, periodic=periodic, rng=0).clauses)
    drawn = list(map(frozenset, (abs(literals) - 1).tolist()))
    assert set(drawn) == set(map(frozenset, nx.find_cliques(graph)))
    assert_uniform(drawn, triangles)
    assert_uniform(map(tuple, np.sign(literals).tolist()), 8)


@pytest.mark.parametrize("periodic", [True, False])
@pytest.mark.parametrize(("lattice", "shape"), [("square", (3, 5)), ("cubic", (3, 4, 5))])
def test_lattices_match_networkx(lattice, shape, periodic):
    grid = nx.grid_graph(shape[::-1], periodic=periodic)
    edges = sorted(sorted(np.ravel_multi_index(end, shape) for end in edge) for edge in grid.edges)
    assert generate.spin_glass(shape, lattice, periodic=periodic).pairs.tolist() == edges


def test_couplings_and_fields():
    glass = generate.spin_glass(100, "complete", fields="bimodal", rng=0)
    assert len(glass.pairs) == 4950
    assert glass.coefficients.std() == pytest.approx(1, abs=0.05)
    assert set(glass.h) == {-1, 1}
    assert generate.spin_glass(4, couplings=-1).evaluate(np.ones(16)) == -32


@pytest.mark.parametrize("n", range(8))
def test_the_fullest_random_graph_is_complete(n):
    complete = np.column_stack(np.triu_indices(n, 1))
    assert np.array_equal(generate.random_graph(n, len(complete)).edges, complete)


def test_random_graphs_are_uniform():
    graphs = (generate.random_graph(4, 2, rng=seed).edges.tobytes() for seed in range(600))
    assert_uniform(graphs, 15)


@pytest.mark.parametrize(("symmetric", "k"), [(True, 1), (True, 14), (True, 15), (False, 29)])
def test_each_length_is_used(symmetric, k):
    problem = generate.random_distances(6, k, mean=0, symmetric=symmetric, rng=0)
    lengths = problem.matrix[~np.eye(6, dtype=bool)]
    assert (len(set(lengths)), problem.symmetric) == (k, symmetric)
    assert lengths.min() > 0


@pytest.mark.parametrize("seed", range(4))
def test_planted_solutions_are_optimal(seed):
    for problem, solution, objective in [
        generate.planted_ksat(10, 200, q=0.3, rng=seed),
        generate.planted_spin_glass(4, loops=30, rng=seed),
        generate.planted_spin_glass((2, 2, 3), "cubic", periodic=False, rng=seed),
        generate.planted_spin_glass(3, "triangular", rng=seed),
        generate.planted_spin_glass(10, "complete", loops=40, rng=seed),
        generate.planted_cover(4, 3, 30, rng=seed),
    ]:
        assert problem.is_feasible(solution)
        assert problem.evaluate(solution) == objective == ok.Exhaustive().solve(problem).objective
    problem, tour, length = generate.planted_tour(6, symmetric=seed % 2 == 0, rng=seed)
    assert problem.evaluate(tour) == length == min(map(problem.evaluate, permutations(range(6))))


@pytest.mark.parametrize(("q", "share"), [(1, 4 / 7), (0.618, 0.5)])
def test_q_sets_the_share_of_true_literals(q, share):
    problem, solution, _ = generate.planted_ksat(50, 20_000, q=q, rng=0)
    literals = table_of(problem.clauses)
    true = solution[abs(literals) - 1] == (literals > 0)
    assert true.mean(axis=0) == pytest.approx([share] * 3, abs=0.012)


def test_formulas_may_be_empty():
    for problem in generate.ksat(5, 0, even=True), generate.maxsat(5, 0):
        assert (problem.n, len(problem.clauses)) == (5, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: generate.ksat(2, 5), "needs n of at least 3"),
        (lambda: generate.ksat(10, 42.6), "m must be a whole number"),
        (lambda: generate.ksat(10, 4, rng="seed"), "rng must be"),
        (lambda: generate.maxsat(9, 9, weights=(5, 1)), "low <= high"),
        (lambda: generate.maxsat(9, 9, weights=(0.5, 1)), "ends of weights"),
        (lambda: generate.maxsat(9, 2, weights=[1, 2]), "weights must be a number, a tuple"),
        (lambda: generate.random_graph(4, 7), "only 6 possible edges"),
        (lambda: generate.spin_glass(2), "periodic=False"),
        (lambda: generate.spin_glass((4, 4), "cubic"), "one number or 3"),
        (lambda: generate.spin_glass(4, "kagome"), "lattice must be one of"),
        (lambda: generate.spin_glass(4, couplings="normal"), "couplings must be one of"),
        (lambda: generate.planar_nae((1, 5), 3, periodic=False), "has no loops"),
        (lambda: generate.random_distances(3, 4), "only 3 edges"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
