"""Problems in which cities repeat."""

import numpy as np
import pytest

import optimkit as ok
from optimkit._core.slices import finish
from optimkit._solvers.tours import twins
from tests.oracles import brute_force
from tests.solvers.tours.exact.instances import awkward, tolerance


def with_twins(rng, places, n, longest=np.inf):
    """An awkward problem, seldom with the triangle inequality, whose `n` cities share places."""
    matrix = np.abs(awkward(rng, places).to_matrix())
    matrix[np.isfinite(matrix) & (matrix > longest)] = 7
    np.fill_diagonal(matrix, 0)
    at = rng.permutation(np.append(np.arange(places), rng.integers(places, size=n - places)))
    like = awkward(rng, n)
    return ok.TSP(
        matrix[np.ix_(at, at)],
        closed=like.closed,
        start=like.start,
        end=like.end,
        fixed_edges=like.fixed_edges[:1],
    )


def test_the_merged_optimum_is_a_bound(monkeypatch):
    monkeypatch.setattr(twins, "LEAST_SHARE", 0)
    rng, smaller = np.random.default_rng(0), 0
    for _ in range(60):
        problem = with_twins(rng, 4, 6)
        merged = finish(twins.merge_twins(problem, np.arange(6)))
        if merged is not None and (optimum := brute_force(problem)) is not None:
            assert brute_force(merged.parts[0]) <= optimum * (1 + 1e-15)
            smaller += merged.parts[0].n < 6
    assert smaller > 20


def test_a_tour_may_come_back_for_a_twin():
    star = np.full((5, 5), 100) - 100 * np.eye(5, dtype=int)
    star[0, 1:] = star[1:, 0] = 1
    at = [0, 0, 0, 0, 1, 2, 3, 4]
    problem = ok.TSP(star[np.ix_(at, at)])
    merged = finish(twins.merge_twins(problem, np.arange(8)))
    assert brute_force(merged.parts[0]) == 8 == ok.solve(problem, rng=0).objective


@pytest.mark.parametrize("limits", [{}, {"time_limit": 60}])
@pytest.mark.parametrize("seed", range(20))
def test_solve_agrees_with_held_karp(seed, limits):
    # With huge distances as well as twins, a proof has millions of near ties to measure.
    problem = with_twins(np.random.default_rng(seed), 7, 12, longest=100)
    exact, result = ok.HeldKarp().solve(problem), ok.solve(problem, rng=0, **limits)
    assert result.status == exact.status
    if exact.solution is not None:
        assert result.bound <= result.objective
        assert result.objective - exact.objective <= tolerance(problem, result.solution)


@pytest.mark.parametrize("options", [{}, {"closed": False, "start": 0}])
@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "CEIL_2D"])
def test_stops_at_one_address_are_proved_as_one(metric, options):
    rng = np.random.default_rng(2)
    addresses = rng.integers(1000, size=(60, 2))
    stops = np.concatenate([addresses, addresses[rng.integers(1, 60, 200)]])
    once, often = (
        ok.solve(ok.TSP.from_points(points, metric, **options), rng=0)
        for points in (addresses, stops)
    )
    assert (once.status, often.status) == ("optimal", "optimal")
    assert often.objective == pytest.approx(once.objective, rel=1e-9)
    assert often.stats["proof"].get("edges", 0) < 260  # Fewer than one tour of the stops has.
