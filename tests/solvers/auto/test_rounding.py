"""Models on which rounded weights must not decide a proof, or erase the objective."""

import math
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import optimkit as ok
from optimkit._core.slices import finish
from optimkit._forms.energy.landscape import Landscape
from tests.differential.tours import shortest_path


def choose_five(costs, penalty):
    n = len(costs)
    matrix = np.triu(np.full((n, n), 2 * penalty), 1) + np.diag(costs - 9 * penalty)
    return ok.QUBO(matrix, offset=25 * penalty)


def test_small_costs_beside_a_large_penalty_are_proved():
    result = ok.solve(choose_five(np.random.default_rng(5).random(24).round(2) + 0.01, 1e5), rng=0)
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.32))


@pytest.mark.parametrize("as_clauses", [False, True])
def test_nearly_tied_weights_are_proved(as_clauses):
    pairs = np.array(list(combinations(range(24), 2)))
    weights = 1 + 1e-6 * np.random.default_rng(0).random(len(pairs))
    if as_clauses:
        problem = ok.MaxSAT(np.concatenate([pairs + 1, -pairs - 1]), np.tile(weights, 2))
    else:
        problem = ok.MaxCut(dict(zip(map(tuple, pairs.tolist()), weights, strict=True)))
    result = ok.solve(problem, time_limit=60, rng=0)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(ok.Exhaustive().solve(problem).objective, rel=1e-9)


@pytest.mark.parametrize("spins", [False, True])
def test_a_large_penalty_does_not_erase_the_costs(spins):
    costs = 1 + np.random.default_rng(0).random(50)
    problem = choose_five(costs, 1e6)
    problem = problem.to_ising() if spins else problem
    landscape = finish(Landscape.of(problem))
    assert landscape.objective.error < np.diff(np.sort(costs)).min()
    assert (
        ok.Borealis().solve(problem, max_steps=5000, rng=0).objective
        < 1.1 * np.sort(costs)[:5].sum()
    )


def test_units_are_refined_where_weights_cancel():
    numbers = 1 + np.random.default_rng(0).random(60)
    partition = ok.Ising(None, np.outer(numbers, numbers))
    assert ok.Borealis().solve(partition, max_steps=20_000, rng=0).objective < 1e-9


def far_matrix(case, n):
    matrix, options = np.random.default_rng(0).random((n, n)), {}
    if case == "rows":
        matrix[7:] *= 1e7
    elif case == "city":
        matrix[-1] += 1e9
    else:
        matrix[0, 1], options = 1e9, {"fixed_edges": [(0, 1)]}
    return matrix, options


@pytest.mark.parametrize("case", ["rows", "city", "fixed edge"])
def test_distances_that_every_tour_needs_keep_their_size(case):
    matrix, options = far_matrix(case, 9)
    first = 1 if options else 0
    optimum = shortest_path(matrix, first, range(first + 1, 9), 0) + first * 10**9
    for solver in ok, ok.Exhaustive(), ok.HeldKarp(), ok.BranchAndBound(), ok.BranchAndCut():
        result = solver.solve(ok.TSP(matrix, **options), max_steps=110_000, rng=0)
        assert (result.status, result.objective) == ("optimal", float(optimum))


@pytest.mark.parametrize("form", ["points", "floats", "integers"])
@pytest.mark.parametrize("count", [2, 5])
def test_far_islands_cost_nothing_extra(form, count):
    rng = np.random.default_rng(1)
    points, island = rng.random((60, 2)), np.arange(60) % count
    centres = rng.random((count, 2))[island]

    def solve(gap):
        problem = ok.TSP.from_points(points + gap * centres)
        if form != "points":
            near, far = (np.rint(1000 * cdist(x, x)).astype(int) for x in (points, centres))
            problem = ok.TSP((near + gap * far) / 8 if form == "floats" else near + gap * far)
        result = ok.BranchAndCut().solve(problem, max_steps=300, rng=0)
        assert result.status == "optimal"
        return {frozenset(leg) for leg in pairwise([*result.solution, result.solution[0]])}, problem

    (near_legs, _), (far_legs, far) = solve(10**4), solve(10**9 if form == "points" else 10**12)
    lengths = [math.fsum(far.distance(*leg) for leg in legs) for legs in (near_legs, far_legs)]
    assert lengths[1] <= lengths[0]
