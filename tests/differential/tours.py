"""Tours of 12 to 80 cities whose optimum is known by other means."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import optimkit as ok


@dataclass
class Case:
    problem: ok.TSP
    optimum: Fraction

    def legs(self, solution):
        assert self.problem.is_feasible(solution)
        legs = self.problem.matrix[solution, np.roll(solution, -1)].tolist()
        return [Fraction(leg) for leg in legs[: None if self.problem.closed else -1]]

    def rescore(self, solution):
        return sum(self.legs(solution))

    def tolerance(self, solution):
        return Fraction(1e-9) * sum(map(abs, self.legs(solution)))

    def random_solution(self, rng):
        return rng.permutation(self.problem.n)


def shortest_path(matrix, start, between, end):
    """The exact length of the shortest path through all of `between`, by subsets."""
    scale = max(Fraction(value).denominator for value in matrix.ravel().tolist())
    whole = [[int(Fraction(value) * scale) for value in row] for row in matrix.tolist()]
    paths = {(0, start): 0}
    for _ in between:
        longer = {}
        for (seen, last), length in paths.items():
            for city in between:
                if not seen >> city & 1:
                    key, total = (seen | 1 << city, city), length + whole[last][city]
                    if total < longer.get(key, math.inf):
                        longer[key] = total
        paths = longer
    return Fraction(min(length + whole[last][end] for (_, last), length in paths.items()), scale)


def distances(rng, scale, n, symmetric):
    matrix = scale(rng, n * n).reshape(n, n)
    return np.triu(matrix) + np.triu(matrix, 1).T if symmetric else matrix


def complete(rng, scale, symmetric):
    matrix = distances(rng, scale, 12, symmetric)
    return Case(ok.TSP(matrix), shortest_path(matrix, 0, range(1, 12), 0))


def path(rng, scale, symmetric):
    matrix = distances(rng, scale, 12, symmetric)
    problem = ok.TSP(matrix, closed=False, start=0, end=11)
    return Case(problem, shortest_path(matrix, 0, range(1, 11), 11))


def far_city(rng, scale, symmetric):
    matrix = distances(rng, scale, 12, symmetric)
    matrix[-1] += 10**9
    matrix[:, -1] += 10**9 * symmetric
    return Case(ok.TSP(matrix), shortest_path(matrix, 0, range(1, 12), 0))


def fixed_edge(rng, scale, symmetric):
    matrix = distances(rng, scale, 12, symmetric)
    matrix[0, 1] = matrix[1, 0] = 10**12
    problem = ok.TSP(matrix, fixed_edges=[(0, 1)])
    return Case(problem, 10**12 + shortest_path(matrix, 1, range(2, 12), 0))


def necklace(rng, scale, symmetric):
    """Groups in a ring. Each is joined only to the gate before it and the gate after it."""
    groups, size = int(rng.integers(3, 11)), 8
    n = groups * size
    given = distances(rng, scale, n, symmetric)
    if given.dtype.kind == "i" and given.max() > 2**53:  # Floats could not hold these beside inf.
        given -= given.min() - 2**50
    matrix, optimum = np.full((n, n), np.inf), 0
    for gate in range(0, n, size):
        cities = [*range(gate, gate + size), (gate + size) % n]
        inside = given[np.ix_(cities, cities)]
        usable = np.ones(inside.shape, bool)
        usable[:, 0] = usable[-1] = symmetric
        usable[0, -1] = usable[-1, 0] = False
        matrix[np.ix_(cities, cities)] = np.where(usable, inside, np.inf)
        optimum += shortest_path(inside, 0, range(1, size), size)
    order = rng.permutation(n)
    return Case(ok.TSP(matrix[np.ix_(order, order)]), optimum)


def islands(rng, scale, symmetric):
    """Two islands of small whole distances, in a unit and at a distance that go by the scale."""
    n, sample = int(rng.integers(20, 41)), scale(rng, 50)
    near = distances(rng, lambda rng, size: rng.integers(1, 100, size), n, symmetric)
    side = np.arange(n) % 3 == 0
    across = side[:, None] != side
    rest = _least_tour(near + 100 * n * across, symmetric) - 200 * n
    if sample.dtype.kind == "i":
        gap = max(int(sample.max()), 100 * n)
        return Case(ok.TSP(near + gap * across), Fraction(rest + 2 * gap))
    unit, gap = 2.0 ** math.frexp(sample.min())[1], 10 ** int(rng.integers(4, 13))
    return Case(ok.TSP((near + gap * across) * unit), (rest + 2 * gap) * Fraction(unit))


def _least_tour(matrix, symmetric):
    """By SciPy's integer programs, with subtour constraints added until there is one cycle."""
    n = len(matrix)
    pairs = np.array(list(combinations(range(n), 2)))
    tails, heads = (pairs if symmetric else np.concatenate([pairs, pairs[:, ::-1]])).T
    leaves, enters = (np.arange(n)[:, None] == ends for ends in (tails, heads))
    rows = (
        [LinearConstraint(leaves | enters, 2, 2)]
        if symmetric
        else [LinearConstraint(leaves, 1, 1), LinearConstraint(enters, 1, 1)]
    )
    costs = matrix[tails, heads]
    while True:
        found = milp(
            costs, constraints=rows, integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0}
        )
        used = found.x > 0.5
        ends = tails[used].astype(np.int32), heads[used].astype(np.int32)
        count, cycle = connected_components(coo_array((np.ones(n), ends), (n, n)), directed=False)
        if count == 1:
            return int(costs[used].sum())
        inside = np.arange(count)[:, None] == cycle
        rows.append(LinearConstraint(inside[:, tails] & inside[:, heads], 0, inside.sum(1) - 1))


SHAPES = {s.__name__: s for s in (complete, path, far_city, fixed_edge, necklace, islands)}
