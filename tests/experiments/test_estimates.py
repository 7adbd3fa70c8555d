import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binomtest

import optimkit as ok
from optimkit.experiments import (
    Record,
    Table,
    fit_scaling,
    percolation_threshold,
    success_probability,
    time_to_solution,
)


def runs(times, *, limit=math.inf, instance="a", n=10, solver="s"):
    """Runs that hit the target 0 after `times`, unless `limit` comes first."""
    known = {"solver": solver, "instance": instance, "n": n, "sense": "min", "target": 0}
    return Table(
        Record(
            **known,
            seed=seed,
            status="feasible",
            objective=int(time > limit),
            elapsed=min(time, limit),
            trace=((0.0, 0, 1), (time, round(10 * time), 0))[: 1 + (time <= limit)],
        )
        for seed, time in enumerate(map(float, times))
    )


def only(estimates):
    return estimates["s"][10]


def test_the_usual_formula():
    table = runs([2, 2, 9, 9, 9, 9, 9, 9], limit=5)
    expected = 2 * math.log(0.01) / math.log(0.75)
    assert only(time_to_solution(table)).value == pytest.approx(expected)
    assert only(time_to_solution(table, unit="steps")).value == pytest.approx(10 * expected)
    assert only(time_to_solution(table, probability=None)).value == (2 * 2 + 6 * 5) / 2
    assert only(time_to_solution(runs([3, 3, 3]))).value == 3


def test_intervals_cover_the_mean_of_censored_exponential_times():
    random = np.random.default_rng(0)
    tables = (runs(random.exponential(3, 60), limit=2) for _ in range(100))
    estimates = [only(time_to_solution(t, probability=None, resamples=300)) for t in tables]
    assert 88 <= sum(e.low <= 3 <= e.high for e in estimates) < 100
    assert np.median([e.value for e in estimates]) == pytest.approx(3, rel=0.1)


def test_unsolved_instances_count():
    solved, unsolved = runs([1, 1]), [runs([9, 9], limit=5, instance=name) for name in "bc"]
    table = solved + unsolved[0] + unsolved[1]
    estimate = only(time_to_solution(table))
    assert (estimate.value, estimate.high, estimate.hits, estimate.runs) == (math.inf,) * 2 + (2, 6)
    assert only(time_to_solution(table, quantile=0)).value == 1
    assert only(time_to_solution(unsolved[0])).low == 10


def test_one_run_claims_no_precision():
    estimate = only(time_to_solution(runs([4])))
    assert (estimate.low, estimate.value, estimate.high) == (0, 4, math.inf)


@pytest.mark.parametrize("hits", [0, 7, 20])
def test_success_holds_the_exact_interval(hits):
    estimate = only(success_probability(runs([1] * hits + [9] * (20 - hits), limit=5)))
    exact = binomtest(hits, 20).proportion_ci()
    assert estimate.value == hits / 20
    assert (estimate.low, estimate.high) == pytest.approx((exact.low, exact.high), abs=0.01)


def test_success_varies_with_the_instances():
    table = runs([1] * 50, limit=5) + runs([9] * 50, limit=5, instance="b")
    estimate = only(success_probability(table))
    assert (estimate.low, estimate.value, estimate.high) == (0, 0.5, 1)


def test_without_targets_the_best_found_counts_and_a_failure_misses():
    blank = Record(solver="s", instance="a", seed=0, n=10, sense="max")
    cuts = [0.1 + 0.2, 0.3, 0.2]
    table = [blank] + [
        replace(blank, seed=i + 1, objective=cut, trace=((1.0, 1, cut),))
        for i, cut in enumerate(cuts)
    ]
    assert only(success_probability(table)).hits == 2
    assert only(success_probability(table, targets=0.15)).hits == 3
    assert only(success_probability([replace(blank, status="infeasible")])).hits == 1


def test_the_order_of_records_changes_nothing():
    table = runs([1, 5, 2, 8]) + runs([3, 4, 9], instance="b")
    assert repr(time_to_solution(table)) == repr(time_to_solution(table[::-1]))
    with pytest.raises(ValueError, match="two records"):
        table + table


@pytest.mark.parametrize(
    ("model", "law"),
    [
        ("exponential", lambda n: 2 * math.exp(0.3 * n)),
        ("stretched", lambda n: 2 * math.exp(0.3 * n**0.5)),
        ("power", lambda n: 2 * n**0.3),
    ],
)
def test_fits_recover_their_law(model, law):
    random, table = np.random.default_rng(0), Table()
    for n in 10, 20, 30:
        table += runs(law(n) * random.uniform(0.9, 1.1, 100), instance=str(n), n=n)
    fit = fit_scaling(time_to_solution(table, probability=None)["s"], model)
    assert 0.27 < fit.low < 0.3 < fit.high < 0.33
    assert fit(25) == pytest.approx(law(25), rel=0.02)


def test_a_fit_owns_up_to_misses():
    table = runs([1, 1]) + runs([2, 2, 9], limit=5, instance="b", n=20)
    table += runs([9, 9], limit=5, instance="c", n=30)
    with pytest.warns(UserWarning, match=r"leaves out .*\[30\]"):
        fit = fit_scaling(time_to_solution(table)["s"], confidence=0.99)
    assert (fit.sizes, fit.high) == ((10, 20), math.inf)
    with pytest.raises(ValueError, match="two sizes"):
        fit_scaling(time_to_solution(runs([1]))["s"])
    with pytest.raises(TypeError, match="one solver's times"):
        fit_scaling(time_to_solution(table))


@pytest.mark.parametrize(
    ("problem", "threshold"),
    [
        (ok.generate.lattice_graph(64), 0.5927),
        (ok.generate.spin_glass(20, "cubic", rng=0), 0.3116),
        (ok.generate.planar_nae(64, 30 * 64**2, weights="uniform", rng=0), 0.5),
        (ok.VertexCover(ok.generate.random_graph(20_000, 60_000, rng=0)), 1 / 6),
        (ok.Graph([], n=3), 1),
    ],
)
def test_known_percolation_thresholds(problem, threshold):
    assert percolation_threshold(problem, trials=20) == pytest.approx(threshold, abs=0.025)
