"""The reductions keep the optimum, and map solutions back."""

import math

import numpy as np
import pytest
from hypothesis import assume, given

import optimkit as ok
from optimkit._core.slices import finish
from optimkit._solvers.spins.reductions import rules
from tests.oracles import brute_force
from tests.strategies import boolean_problems


def solve_by_parts(problem):
    reduction = finish(rules.reduce_model(problem, math.inf))
    parts = reduction.parts if reduction else [problem]
    found = [ok.Exhaustive().solve(part) for part in parts]
    if reduction is None:
        return found[0].objective, parts
    objective = problem.evaluate(reduction.lift([result.solution for result in found]))
    total = sum(result.objective for result in found)
    estimate, error = reduction.objective.estimate(
        total, 1e-15 * abs(total) * (type(total) is float)
    )
    assert abs(estimate - objective) <= error
    return objective, parts


@given(boolean_problems(kinds=[ok.Ising, ok.QUBO, ok.MaxCut, ok.Polynomial]))
def test_small_problems_of_any_weights(problem):
    assume(problem.n)
    best = brute_force(problem)
    assert solve_by_parts(problem)[0] == (pytest.approx(best) if isinstance(best, float) else best)


@pytest.mark.parametrize("kind", [ok.Ising, ok.QUBO, ok.MaxCut])
@pytest.mark.parametrize("style", ["unit", "small", "float"])
def test_optimal_parts_make_an_optimal_whole(kind, style, monkeypatch):
    monkeypatch.setattr(rules, "SMALL", 1)
    rng, left = np.random.default_rng(0), []
    for _ in range(60):
        pairs = rng.integers(18, size=(rng.integers(15, 70), 2))
        values = {
            "unit": rng.choice([-1, 1], 100),
            "small": rng.integers(-9, 10, 100),
            "float": rng.normal(size=100),
        }[style]
        entries = dict(zip(map(tuple, pairs.tolist()), values.tolist(), strict=False))
        fields = values[-18:] * (rng.random(18) < 0.3)
        problem = ok.Ising(fields, entries, offset=3) if kind is ok.Ising else kind(entries)
        objective, parts = solve_by_parts(problem)
        assert objective == pytest.approx(ok.Exhaustive().solve(problem).objective, rel=1e-12)
        left.append(sum(part.n for part in parts))
    assert min(left) == 0 < np.mean(left) < 14


def test_dominant_fields_fix_a_dense_model():
    rng = np.random.default_rng(0)
    fields = 300 * rng.choice([-1, 1], 200)
    result = ok.solve(ok.Ising(fields, np.triu(rng.choice([-1, 1], (200, 200)), 1)))
    assert (result.status, result.steps) == ("optimal", 0)
    assert np.array_equal(result.solution, -np.sign(fields))


def test_a_hub_does_not_make_the_rules_give_up():
    spokes = [(hub, leaf, 1 + leaf % 3) for hub in (0, 1) for leaf in range(2, 50_000)]
    result = ok.solve(ok.MaxCut([*spokes, (0, 1, 1)]))
    assert (result.status, result.objective) == ("optimal", sum(w for *_, w in spokes))
