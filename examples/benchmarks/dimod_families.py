"""A binary quadratic model from each family of dimod.generators."""

from collections.abc import Iterator
from typing import Any

import dimod
import networkx as nx
import numpy as np
from dimod import generators as g


def families(seed: int) -> Iterator[tuple[str, dimod.BQM]]:
    """Constrained models come with the penalties of ``cqm_to_bqm``."""
    for group in _glasses, _circuits, _graphs, _constrained:
        for name, model in group(seed):
            is_bqm = isinstance(model, dimod.BQM)
            yield name, model if is_bqm else dimod.cqm_to_bqm(model)[0]


def _glasses(seed: int) -> Iterator[tuple[str, Any]]:
    sparse, grid = nx.gnm_random_graph(150, 450, seed=seed), nx.grid_2d_graph(12, 12)
    yield "anti_crossing_clique", g.anti_crossing_clique(40)
    yield "anti_crossing_loops", g.anti_crossing_loops(40)
    yield "chimera_anticluster", g.chimera_anticluster(4, seed=seed)
    yield "doped", g.doped(0.3, sparse, seed=seed)
    yield "frustrated_loop", g.frustrated_loop(grid, 60, seed=seed)
    yield "gnm_random_bqm", g.gnm_random_bqm(100, 600, "SPIN", random_state=seed)
    yield "gnp_random_bqm", g.gnp_random_bqm(100, 0.2, "SPIN", random_state=seed)
    yield "power_r", g.power_r(20, sparse, seed=seed)
    yield "ran_r", g.ran_r(3, 80, seed=seed)
    yield "randint", g.randint(sparse, "BINARY", -9, 9, seed=seed)
    yield "uniform", g.uniform(sparse, "BINARY", -1, 1, seed=seed)
    yield "random_2in4sat", g.random_2in4sat(100, 90, seed=seed)
    yield "random_nae3sat", g.random_nae3sat(100, 210, seed=seed)
    yield "paint_shop", g.random_binary_paint_shop_problem(100, seed=seed)
    yield "mimo", g.mimo("QPSK", num_transmitters=30, num_receivers=30, SNRb=5, seed=seed)
    yield "coordinated_multipoint", g.coordinated_multipoint(grid, "BPSK", SNRb=5, seed=seed)


def _circuits(seed: int) -> Iterator[tuple[str, Any]]:
    rng = np.random.default_rng(seed)
    gates = {g.and_gate: 3, g.or_gate: 3, g.xor_gate: 4, g.halfadder_gate: 4, g.fulladder_gate: 5}
    wired = [gate(*rng.choice(80, k, replace=False)) for gate, k in 6 * list(gates.items())]
    yield "gates", dimod.quicksum(wired)
    circuit = g.multiplication_circuit(5)
    circuit.fix_variables({f"p{place}": 23 * 29 >> place & 1 for place in range(10)})
    yield "multiplication_circuit", circuit
    yield "combinations", g.combinations(60, 20)
    yield "binary_encoding", (g.binary_encoding("x", 1000) - int(rng.integers(1000))) ** 2


def _graphs(seed: int) -> Iterator[tuple[str, Any]]:
    rng = np.random.default_rng(seed)
    graph, small = nx.gnm_random_graph(120, 400, seed=seed), nx.gnm_random_graph(24, 55, seed=seed)
    weighted = list(zip(graph, rng.integers(1, 100, len(graph)).tolist(), strict=True))
    yield "independent_set", g.independent_set(graph.edges)
    yield "maximum_independent_set", g.maximum_independent_set(graph.edges)
    yield "maximum_weight_independent_set", g.maximum_weight_independent_set(graph.edges, weighted)
    yield "matching", g.matching(small)
    yield "maximal_matching", g.maximal_matching(small)
    yield "min_maximal_matching", g.min_maximal_matching(small)
    yield "vertex_coloring", g.vertex_coloring(small, range(3))
    yield "min_vertex_coloring", g.min_vertex_coloring(small)
    yield "graph_partition", g.graph_partition(small, 3)
    for u, v, edge in graph.edges(data=True):
        edge["sign"], edge["order"] = int(rng.choice([-1, 1])), (u, v)
        edge["potential"] = {(a, b): rng.normal() for a in (0, 1) for b in (0, 1)}
    yield "structural_imbalance", g.structural_imbalance(graph)
    yield "markov_network", g.markov_network(graph)
    cities = nx.from_numpy_array(_distances(9, rng))
    yield "traveling_salesperson", g.traveling_salesperson(cities)


def _constrained(seed: int) -> Iterator[tuple[str, Any]]:
    rng = np.random.default_rng(seed)
    values, weights = rng.integers(10, 30, (2, 20))
    profits = np.triu(rng.integers(0, 10, (20, 20)), 1)
    profits += profits.T
    yield "random_knapsack", g.random_knapsack(25, seed=seed)
    yield "random_multi_knapsack", g.random_multi_knapsack(15, 3, seed=seed)
    yield "random_bin_packing", g.random_bin_packing(7, seed=seed)
    yield "quadratic_knapsack", g.quadratic_knapsack(values, weights, profits, 200)
    yield "quadratic_multi_knapsack", g.quadratic_multi_knapsack(values, weights, profits, [90, 70])
    yield "quadratic_assignment", g.quadratic_assignment(_distances(8, rng), profits[:8, :8])


def _distances(count: int, rng: np.random.Generator) -> np.ndarray:
    points = 100 * rng.random((count, 2))
    return np.linalg.norm(points[:, None] - points, axis=2).round()
