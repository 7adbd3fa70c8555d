"""Random graphs, and an independent way to their optima."""

import itertools

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

import optimkit as ok


def random_graph(rng, n, degree):
    return ok.Graph.from_edges(rng.integers(n, size=(int(n * degree / 2), 2)), n=n)


def random_weights(rng, n, style):
    return {"unit": None, "small": rng.integers(0, 4, n), "float": rng.uniform(0.5, 2, n)}[style]


def integer_program(problem):
    """The optimum of a cover, independent set or clique problem, by HiGHS."""
    pairs = {tuple(edge) for edge in problem.graph.edges.tolist()}
    if isinstance(problem, ok.MaxClique):
        pairs = set(itertools.combinations(range(problem.n), 2)) - pairs
    ends = np.array(sorted(pairs), int).reshape(-1, 2)
    rows = np.repeat(np.arange(len(ends)), 2)
    matrix = coo_array((np.ones(ends.size), (rows, ends.ravel())), (len(ends) + 1, problem.n))
    best = milp(
        -problem.weights,
        constraints=LinearConstraint(matrix, ub=1),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    chosen = best.x > 0.5
    return problem.evaluate(~chosen if isinstance(problem, ok.VertexCover) else chosen)


def clause_graph(rng, variables, clauses):
    """The textbook reduction from 3-SAT: an edge a variable, and a triangle a clause."""
    edges = [(2 * v, 2 * v + 1) for v in range(variables)]
    for first in range(2 * variables, 2 * variables + 3 * clauses, 3):
        literals = 2 * rng.choice(variables, 3, replace=False) + rng.integers(2, size=3)
        edges += itertools.combinations(range(first, first + 3), 2)
        edges += zip(range(first, first + 3), literals.tolist(), strict=True)
    return ok.Graph(edges)
