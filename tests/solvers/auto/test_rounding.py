"""Models on which rounded weights must not decide a proof, or erase the objective."""

from itertools import combinations

import numpy as np
import pytest

import optimkit as ok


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
