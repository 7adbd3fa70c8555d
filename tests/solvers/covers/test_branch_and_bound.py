"""Proofs for cliques, independent sets and covers, against variable elimination and networkx."""

import networkx as nx
import numpy as np
import pytest

import optimkit as ok
from optimkit._solvers.covers import branch_and_reduce
from optimkit._solvers.covers.branch_and_bound import _SetBranching
from tests.solvers.covers.graphs import random_graph, random_weights


def clustered(rng, style):
    """Three sparse graphs that only a hub joins, so that branching splits them apart."""
    pieces = nx.disjoint_union_all(nx.random_regular_graph(5, 36, seed=rng) for _ in range(3))
    pieces.add_edges_from((108, v) for v in range(0, 108, 3))
    return ok.IndependentSet(
        ok.Graph.from_edges(list(pieces.edges)), random_weights(rng, 109, style)
    )


@pytest.mark.parametrize("style", ["unit", "small", "float"])
def test_the_bound_cuts_off_no_optimum_with_no_heuristic_to_find_it(style):
    rng = np.random.default_rng(0)
    for degree in np.linspace(3, 8, 15):
        problem = ok.IndependentSet(random_graph(rng, 45, degree), random_weights(rng, 45, style))
        result = _SetBranching().solve(problem, rng=0)
        assert result.status == "optimal"
        assert result.objective == ok.TreeDecomposition().solve(problem).objective


@pytest.mark.parametrize("density", [0.3, 0.7])
def test_weighted_cliques_match_networkx(density):
    graph = nx.gnp_random_graph(70, density, seed=0)
    weights = np.random.default_rng(0).integers(1, 200, 70)
    nx.set_node_attributes(graph, dict(enumerate(weights.tolist())), "weight")
    result = ok.BranchAndBound().solve(ok.MaxClique(graph, weights), rng=0)
    assert (result.objective, result.status) == (nx.max_weight_clique(graph)[1], "optimal")


@pytest.mark.parametrize("style", ["unit", "small", "float"])
def test_branch_and_reduce_and_its_bounds_on_the_way(style, monkeypatch):
    monkeypatch.setattr(branch_and_reduce, "QUICK_WORK", 0)
    problem = clustered(np.random.default_rng(0), style)
    optimum = ok.TreeDecomposition().solve(problem).objective
    result = _SetBranching().solve(problem, rng=0)
    assert (result.objective, result.status) == (optimum, "optimal")
    for steps in 1, result.steps // 2, result.steps - 1:
        stopped = _SetBranching().solve(problem, max_steps=steps, rng=0)
        assert stopped.objective <= optimum <= stopped.bound


def test_a_stopped_search_on_bit_sets_has_a_valid_bound(monkeypatch):
    monkeypatch.setattr(branch_and_reduce, "NODES", 5)
    problem = ok.IndependentSet(random_graph(np.random.default_rng(0), 90, 12))
    result = _SetBranching().solve(problem, rng=0)
    stops = np.linspace(1, result.steps, 12).astype(int)
    bounds = [_SetBranching().solve(problem, max_steps=steps, rng=0).bound for steps in stops]
    assert bounds == sorted(bounds, reverse=True)
    assert bounds[0] > bounds[-2] >= result.objective


def test_lack_of_memory_leaves_a_bound(monkeypatch):
    monkeypatch.setattr(branch_and_reduce, "QUICK_WORK", 0)
    problem = ok.IndependentSet(nx.random_regular_graph(4, 120, seed=0))
    result = ok.BranchAndBound(max_memory=0).solve(problem, rng=0)
    assert (result.status, result.stop_reason) == ("feasible", "finished")
    assert result.bound > result.objective


def test_choices_for_tours_are_refused():
    with pytest.raises(ValueError, match="for tours"):
        ok.BranchAndBound(bound="mst").solve(ok.MaxClique([(0, 1)]))
