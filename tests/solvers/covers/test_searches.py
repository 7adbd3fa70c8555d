import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import optimkit as ok
from optimkit._solvers.covers import sparse_cliques
from optimkit._solvers.covers.branch_and_bound import _SetBranching
from optimkit._solvers.covers.penalties import _VertexPenalties
from tests.oracles import brute_force
from tests.solvers.covers.graphs import integer_program, random_graph, random_weights
from tests.strategies import FLOATS, SMALL, boolean_problems

KINDS = [ok.VertexCover, ok.IndependentSet, ok.MaxClique]
each_style = pytest.mark.parametrize("style", ["unit", "small", "float"])


@given(boolean_problems(kinds=KINDS, numbers=(SMALL, FLOATS)))
def test_numvc_reaches_the_optimum_of_brute_force(problem):
    assert ok.NuMVC().solve(problem, rng=0).objective == pytest.approx(brute_force(problem))


@each_style
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "solver", [ok.NuMVC(), ok.NuMVC(samples=50), ok.NuMVC(gamma=0.05)], ids=repr
)
def test_numvc_reaches_the_optimum_of_an_integer_program(kind, style, solver):
    rng = np.random.default_rng(0)
    problem = kind(
        random_graph(rng, 40, 60 if kind is ok.MaxClique else 6), random_weights(rng, 40, style)
    )
    assert solver.solve(problem, rng=0).objective == pytest.approx(integer_program(problem))


@each_style
def test_numvc_on_a_graph_large_enough_for_its_tree(style):
    rng = np.random.default_rng(0)
    problem = ok.VertexCover(random_graph(rng, 1500, 2), random_weights(rng, 1500, style))
    best, result = integer_program(problem), ok.NuMVC().solve(problem, max_steps=300_000, rng=0)
    assert best - 1e-9 <= result.objective <= 1.003 * best
    assert result.objective < ok.NuMVC().solve(problem, max_steps=1, rng=0).objective


def test_forgetting_follows_gamma():
    problem = ok.VertexCover(random_graph(np.random.default_rng(0), 60, 8))
    rare, often = (ok.NuMVC(gamma=g).solve(problem, max_steps=50_000, rng=0) for g in (1, 0.1))
    assert 0 < 5 * rare.stats["forgettings"] < often.stats["forgettings"]


@pytest.mark.parametrize("parameters", [{"gamma": 0}, {"rho": 1}, {"samples": 0}, {"samples": "x"}])
def test_bad_parameters_are_named(parameters):
    with pytest.raises(ValueError, match=next(iter(parameters))):
        ok.NuMVC(**parameters)


@pytest.mark.parametrize("style", ["unit", "small"])
@pytest.mark.parametrize(("n", "degree"), [(30, 3), (45, 10), (70, 120), (140, 400)])
def test_branching_and_penalties_match_networkx(n, degree, style):
    rng = np.random.default_rng(n)
    problem = ok.IndependentSet(random_graph(rng, n, degree), random_weights(rng, n, style))
    graph = nx.empty_graph(n)
    graph.add_edges_from(problem.graph.edges.tolist())
    graph.remove_nodes_from(list(nx.nodes_with_selfloops(graph)))
    complement = nx.complement(graph)
    nx.set_node_attributes(complement, dict(enumerate(problem.weights.tolist())), "weight")
    best = nx.max_weight_clique(complement)[1]
    exact = _SetBranching().solve(problem)
    assert (exact.objective, exact.status) == (best, "optimal")
    assert _VertexPenalties().solve(problem, target=best, max_steps=10**6, rng=0).objective == best


@pytest.mark.parametrize("solve", [ok.solve, ok.NuMVC().solve])
def test_a_clique_of_a_large_sparse_graph_needs_no_complement(solve):
    rng = np.random.default_rng(0)
    planted = rng.choice(100_000, 12, replace=False)
    edges = np.concatenate(
        [rng.integers(100_000, size=(300_000, 2)), list(itertools.combinations(planted, 2))]
    )
    result = solve(ok.MaxClique(edges), rng=0)
    assert (result.status, result.as_list()) == ("optimal", sorted(planted.tolist()))


@each_style
def test_neighbourhoods_that_need_several_rounds(style, monkeypatch):
    monkeypatch.setattr(sparse_cliques, "FIRST_BUDGET", 1)
    rng = np.random.default_rng(0)
    core = random_graph(rng, 40, 50).edges
    weights = random_weights(rng, 1000, style)
    result = ok.NuMVC().solve(ok.MaxClique(ok.Graph(core, n=1000), weights), rng=0)
    best = integer_program(ok.MaxClique(core, None if weights is None else weights[:40]))
    assert (result.objective, result.status) == (pytest.approx(best), "optimal")
