import os
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given

import optimkit as ok
from optimkit._solvers.generic.borealis import PRESETS
from optimkit._solvers.spins.monte_carlo import simd
from tests.conformance.instances import build, clauses, edges
from tests.oracles import brute_force
from tests.public_data import DATA, known
from tests.solvers.spins.monte_carlo.test_kernels import lattice, sparse_polynomial
from tests.strategies import boolean_problems

SOLVERS = [
    ok.Borealis(),
    ok.Borealis(cluster_moves=True, recombine=False),
    ok.ParallelTempering(),
    ok.SimulatedAnnealing(),
    ok.SimulatedAnnealing(replicas=1),
]
each_solver = pytest.mark.parametrize("solver", SOLVERS, ids=repr)


def torus(side, scale=1.0):
    pairs = lattice(side, [(0, 1), (1, 0)])
    couplings = np.random.default_rng(0).normal(size=len(pairs)) * scale
    return ok.Ising(np.zeros(side * side), dict(zip(map(tuple, pairs), couplings, strict=True)))


@pytest.mark.parametrize("solver", SOLVERS[:4], ids=repr)
@given(boolean_problems())
def test_reaches_the_optimum_of_brute_force(solver, problem):
    best, result = brute_force(problem), solver.solve(problem, rng=0)
    assert result.objective == (pytest.approx(best) if isinstance(best, float) else best)
    assert result.status != "infeasible" or best is None


@each_solver
def test_tells_apart_weights_that_a_float_cannot(solver):
    big = 2**63 - 2
    problem = ok.MaxSAT([[s * v] for v in range(1, 9) for s in (1, -1)], [big, big + 1] * 8)
    assert solver.solve(problem, rng=0).objective == 8 * big


@each_solver
def test_weights_on_levels_far_apart_are_all_optimised(solver):
    rng = np.random.default_rng(0)
    formula = np.concatenate([clauses(rng, 18, 25), clauses(rng, 18, 120)])
    problem = ok.MaxSAT(formula, [1e9] * 25 + list(rng.uniform(1e-3, 2e-3, 120)))
    best = ok.Exhaustive().solve(problem).objective
    assert solver.solve(problem, max_steps=20_000, target=best, rng=0).objective == best


@each_solver
@pytest.mark.parametrize("scale", [1e-6, 1e6, 1e-200, 1e200])
def test_scaling_a_model_does_not_hurt(solver, scale):
    plain, scaled = (solver.solve(torus(8, s), max_steps=500, rng=0) for s in (1, scale))
    assert scaled.objective / scale == pytest.approx(plain.objective, rel=1e-9)


@each_solver
def test_all_instruction_sets_give_one_result(solver, monkeypatch):
    problems = [build("MaxSAT", 100), build("XORMaxSAT", 100), build("VertexCover", 150), torus(12)]
    problems += [sparse_polynomial(4, "binary", 200, s)[0] for s in (1, 100, 10**12, 2**61)]
    rng = np.random.default_rng(0)
    for size in 1, 1000:
        signed = [(u, v, size * int(rng.choice([-1, 1]))) for u, v in edges(rng, 200, 2500)]
        problems.append(ok.Ising(np.ones(200, int), {(u, v): w for u, v, w in signed}))
    outcomes = set()
    for name in simd.available():
        monkeypatch.setattr(simd, "KERNEL", import_module(f"{simd.__package__}._sweep_{name}"))
        results = [solver.solve(problem, max_steps=40, rng=3) for problem in problems]
        outcomes.add(repr([(np.asarray(r.solution).tolist(), r.stats) for r in results]))
    assert len(simd.available()) >= 2
    assert len(outcomes) == 1


def test_the_environment_chooses_the_instruction_set():
    code = "from optimkit._solvers.spins.monte_carlo import simd; print(simd.KERNEL.__name__)"
    environment = os.environ | {"OPTIMKIT_SIMD": "Baseline"}
    output = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert output.strip().endswith("_sweep_baseline")
    with pytest.raises(ValueError, match=r"OPTIMKIT_SIMD=mmx is not known.*baseline"):
        simd.choose("mmx")


def test_the_ladder_adapts_to_level_exchange_rates():
    stats = ok.ParallelTempering().solve(torus(16), max_steps=8000, rng=0).stats
    rates = stats["exchange_rates"]
    assert len(rates) == len(stats["temperatures"]) - 1
    assert 0.2 < rates.min() < rates.max() < min(0.8, rates.min() + 0.25)
    assert stats["round_trips"] > 0
    fixed = ok.ParallelTempering(adapt=False).solve(torus(16), max_steps=8000, rng=0).stats
    assert np.ptp(fixed["exchange_rates"]) > 2 * np.ptp(rates)


@pytest.mark.parametrize(("side", "fewest", "most"), [(4, 4, 16), (70, 64, 128)])
def test_the_number_of_temperatures_follows_the_size(side, fewest, most):
    problem = torus(side)
    result = ok.ParallelTempering().solve(problem, max_steps=1200, rng=0)
    assert fewest <= len(result.stats["temperatures"]) <= most


def test_given_temperatures_are_used_and_updates_are_counted():
    solver = ok.Borealis(t_min=0.3, t_max=2, n_temperatures=40)
    stats = solver.solve(torus(6), max_steps=100, rng=0, workers=2).stats
    assert stats["temperatures"][[0, -1]] == pytest.approx([0.3, 2])
    assert stats["updates"] == 2 * 100 * 2 * 40 * 36
    for replicas in 1, 64:
        solver = ok.SimulatedAnnealing(t_min=0.3, t_max=2, sweeps=50, replicas=replicas)
        stats = solver.solve(torus(6), max_steps=200, rng=0).stats
        assert (stats["t_min"], stats["t_max"]) == pytest.approx((0.3, 2))
        assert (stats["anneals"], stats["updates"]) == (4, 200 * replicas * 36)


def test_auto_makes_cluster_moves_only_where_clusters_stay_small():
    def stats(problem, **parameters):
        return ok.Borealis(**parameters).solve(problem, max_steps=50, rng=0).stats

    sparse, dense = torus(12), build("MaxSAT", 100)
    assert 1 <= stats(sparse)["mean_cluster_size"] < sparse.n
    assert stats(sparse, cluster_moves=False)["cluster_moves"] == 0
    assert stats(dense)["cluster_moves"] == 0 < stats(dense, cluster_moves=True)["cluster_moves"]


def test_merging_beats_the_best_replica_on_a_large_lattice():
    problem = torus(60)
    merged, plain = (
        ok.SimulatedAnnealing(recombine=recombine).solve(problem, max_steps=600, rng=0)
        for recombine in (True, False)
    )
    assert merged.objective < 1.002 * plain.objective < 0
    assert plain.stats["merges"] == 0 < merged.stats["merge_gains"]


@each_solver
def test_the_penalty_is_raised_until_the_optimum_is_feasible(solver):
    # Breaking one hard clause frees the whole chain, which gains far more than it costs at first.
    hard = [[-1], *([v, -v - 1] for v in range(1, 30))]
    problem = ok.MaxSAT([[v] for v in range(1, 31)], hard=hard)
    result = type(solver)(t_min=0.05, t_max=0.3).solve(problem, max_steps=20_000, rng=0)
    assert result.objective == 30
    assert result.stats["hard_weight"] >= 2


def test_the_first_penalty_is_the_papers():
    formula = ok.MaxSAT([[1, 2], [-1], [-2, 3], [-3], [3]], [3, 4, 1, 1, 1], hard=[[1, -3]])
    cover = ok.VertexCover(edges(np.random.default_rng(0), 20, 40))
    for problem, weight in (formula, 7), (cover, 1.3):
        assert ok.Borealis().solve(problem, max_steps=9).stats["hard_weight"] == weight
    assert ok.Borealis(hard_weight=2.5).solve(formula, max_steps=9).stats["hard_weight"] == 2.5


@each_solver
def test_never_calls_a_problem_infeasible_without_a_proof(solver):
    result = solver.solve(ok.MaxSAT([[2]], hard=[[1], [-1]]), rng=0)
    assert (result.status, result.solution) == ("unknown", None)
    assert solver.solve(ok.SAT([[1], []])).status == "infeasible"


@pytest.mark.parametrize("name", PRESETS)
def test_presets_run_as_the_paper_set_them(name):
    t_min, t_max, rungs, cluster_rungs, _ = PRESETS[name]
    stats = ok.Borealis.preset(name).solve(build("MaxCut", 60), max_steps=100, rng=0).stats
    assert len(stats["temperatures"]) == rungs
    assert stats["temperatures"][[0, -1]] == pytest.approx([t_min, t_max])
    assert (stats["cluster_moves"] > 0, stats["merges"]) == (cluster_rungs > 0, 0)


def test_sweeps_is_the_length_of_a_run_with_no_limit():
    assert ok.Borealis.preset("unweighted").solve(torus(3)).steps == 30_000
    result = ok.SimulatedAnnealing(sweeps=500).solve(torus(3))
    assert result.stats["anneals"] == 1


def test_a_cold_anneal_refines_the_initial_state():
    problem = torus(30)
    good = ok.Borealis().solve(problem, max_steps=500, rng=0)
    dented = good.solution.copy()
    dented[::97] *= -1
    for solver in ok.SimulatedAnnealing(t_max=0.02), ok.Borealis(t_max=0.02, recombine=False):
        result = solver.solve(problem, initial=dented, max_steps=10, rng=0)
        assert result.objective < problem.evaluate(dented) - 20
        assert result.objective < solver.solve(problem, max_steps=10, rng=0).objective - 20


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"t_min": 0}, "t_min must be positive"),
        ({"t_max": float("nan")}, "t_max must be a number"),
        ({"t_min": 2, "t_max": 1}, "must not be above"),
        ({"n_temperatures": 0}, "n_temperatures must be at least 1"),
        ({"n_temperatures": 10**9}, "at most 4096"),
        ({"temperatures": []}, "at least one"),
        ({"temperatures": [1, 2], "t_min": 1}, "not both"),
        ({"cluster_moves": "yes"}, "cluster_moves must be one of"),
        ({"sweeps": 1.5}, "whole number"),
    ],
)
def test_bad_parameters_are_named(parameters, cause):
    with pytest.raises(ValueError, match=cause):
        ok.Borealis(**parameters)


def test_an_unknown_preset_lists_the_known_ones():
    with pytest.raises(ValueError, match="wpmax3sat"):
        ok.Borealis.preset("fast")


@pytest.mark.parametrize(
    "row", known("maxsat-ms-", "maxsat-wms-", "maxsat-wpms-", "spin-glass", "qubo", "chimera/C8")
)
def test_finds_the_known_optimum_of_public_instances(row):
    problem = ok.read(DATA / row["file"], getattr(ok, row["problem"]))
    result = ok.Borealis().solve(problem, target=int(row["value"]), max_steps=200_000, rng=0)
    assert result.stop_reason == "target"
    assert row["status"] != "optimal" or result.objective == int(row["value"])
