"""The instances on which every solver is held to the contract.

Each problem class has a small instance, which brute force can solve, and a hard one, which no
solver settles within a fraction of a second.
"""

from functools import cache

import numpy as np
from scipy.optimize import LinearConstraint

import optimkit as ok


def clauses(rng, n, m, k=3):
    variables = [rng.choice(n, k, replace=False) + 1 for _ in range(m)]
    return np.array(variables) * rng.choice([-1, 1], (m, k))


def edges(rng, n, m):
    """About m random edges, and a path through all the vertices."""
    pairs = {tuple(sorted(rng.choice(n, 2, replace=False).tolist())) for _ in range(m)}
    return sorted(pairs | {(v, v + 1) for v in range(n - 1)})


def weighted(kind):
    def build(rng, n):
        soft, hard = clauses(rng, n, 8 * n), clauses(rng, n, n // 4)
        return kind(soft, rng.integers(1, 10, len(soft)), hard=hard, n=n)

    return build


def ising(rng, n):
    return ok.Ising(rng.normal(size=n), {pair: rng.normal() for pair in edges(rng, n, 4 * n)})


def qubo(rng, n):
    return ok.QUBO(rng.integers(-9, 10, (n, n)) * (rng.random((n, n)) < 8 / n))


def polynomial(rng, n):
    terms = {(v,): 1 for v in range(n)}
    for _ in range(5 * n):
        term = rng.choice(n, rng.integers(2, 5), replace=False)
        terms[tuple(sorted(term.tolist()))] = int(rng.integers(-9, 10))
    return ok.Polynomial(terms, domain="spin")


def max_cut(rng, n):
    return ok.MaxCut([(u, v, int(rng.integers(-3, 6))) for u, v in edges(rng, n, 4 * n)])


def open_path(rng, n):
    """Asymmetric, with negative and missing edges and a given start."""
    matrix = rng.integers(-20, 1000, (n, n)).astype(float)
    matrix[np.triu(rng.random((n, n)) < 0.1, 2)] = np.inf
    return ok.TSP(matrix, closed=False, start=0)


def knapsacks(rng, n):
    """Correlated, which keeps a proof far off."""
    use = rng.integers(1, 1000, (2 + n // 15, n))
    limits = LinearConstraint(use, ub=use.sum(axis=1) // 2)
    return ok.BinaryProgram(use.sum(axis=0) + rng.integers(500, size=n), limits, sense="max")


def model(rng, n):
    """One-hot groups, integers, products and a soft constraint."""
    m, groups = ok.Model(), n // 4
    x, k = m.binary("x", shape=(groups, 3)), m.integer("k", 0, 2, shape=n - 3 * groups)
    m.add(x.sum(axis=1) == 1)
    m.add(x[:, 0].sum() + k.sum() <= n // 3)
    m.add(rng.integers(1, 9, groups) @ x[:, 1] >= n, weight=0.5)
    flat = x.reshape(-1)
    pairs = rng.normal(size=(3 * groups, 3 * groups)) * (rng.random((3 * groups,) * 2) < 12 / n)
    m.minimize(flat @ pairs @ flat - rng.random(k.size) @ k)
    return m.problem()


def assignment(rng, n):
    return ok.QAP(*rng.integers(20, size=(2, n, n)), linear=rng.integers(20, size=(n, n)))


#: Name: (builder, size of the small instance, size of the hard one).
BUILDERS = {
    "Model": (model, 8, 160),
    "BinaryProgram": (knapsacks, 10, 150),
    "QAP": (assignment, 5, 30),
    "SAT": (lambda rng, n: ok.SAT(clauses(rng, n, 3 * n if n < 50 else 9 * n // 2), n=n), 10, 600),
    "MaxSAT": (weighted(ok.MaxSAT), 10, 300),
    "NAEMaxSAT": (weighted(ok.NAEMaxSAT), 10, 300),
    "XORMaxSAT": (weighted(ok.XORMaxSAT), 10, 300),
    "Ising": (ising, 10, 400),
    "QUBO": (qubo, 10, 400),
    "Polynomial": (polynomial, 10, 300),
    "MaxCut": (max_cut, 10, 400),
    "VertexCover": (lambda rng, n: ok.VertexCover(edges(rng, n, n * n // 8)), 10, 400),
    "IndependentSet": (
        lambda rng, n: ok.IndependentSet(edges(rng, n, n * n // 12), rng.integers(1, 9, n)),
        10,
        400,
    ),
    "MaxClique": (lambda rng, n: ok.MaxClique(edges(rng, n, n * n * 3 // 4)), 10, 300),
    "TSP path": (open_path, 7, 300),
    "TSP": (lambda rng, n: ok.TSP.from_points(rng.random((n, 2))), 7, 1000),
}

#: Solvers that refuse the hard instances, and the size that keeps them busy instead.
LARGEST = {"BranchAndBound": 200, "BranchAndCut": 350, "HeldKarp": 24, "Exhaustive": 40}
LARGEST |= {("BranchAndCut", "Model"): 100, ("BranchAndCut", "BinaryProgram"): 100}
LARGEST |= {("Exhaustive", "QAP"): 12, ("Exhaustive", "Model"): 52}
LARGEST |= {("BranchAndBound", "VertexCover"): 400, ("BranchAndBound", "MaxClique"): 300}
LARGEST |= {"TreeDecomposition": 24, ("TreeDecomposition", "MaxClique"): 50}
LARGEST |= {
    (s, name): 120
    for s in ("BranchAndBound", "BranchAndCut")
    for name in ("Ising", "QUBO", "MaxCut")
}


@cache
def build(name, n):
    return BUILDERS[name][0](np.random.default_rng(n), n)


def small(name):
    return build(name, BUILDERS[name][1])


def hard(name, solver):
    size = LARGEST.get((solver._name, name), LARGEST.get(solver._name, BUILDERS[name][2]))
    return build(name, size)
