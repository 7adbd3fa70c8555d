"""Penalties are recognised in any disguise, and never change what is claimed."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optimkit as ok
from optimkit._core.slices import finish
from optimkit._solvers.auto.penalties import _steps_to_wait
from optimkit._solvers.penalties.readings import read_penalties
from tests.solvers.programs import models


def squared(costs, equations, penalty):
    """The matrix of ``x @ costs @ x + penalty * sum((a @ x - b) ** 2)``, and the constant."""
    rows, limits = (np.array(part) for part in zip(*equations, strict=True))
    matrix = costs + penalty * (rows.T @ rows - 2 * np.diag(limits @ rows))
    return matrix, (penalty * (limits @ limits)).item()


def disguised(matrix, offset, form, rng):
    order = rng.permutation(len(matrix))
    qubo = ok.QUBO(matrix[np.ix_(order, order)], offset=offset)
    if form == "floats":
        return ok.QUBO(0.1 * qubo.Q, offset=0.1 * offset)
    if form == "mirrored":  # Qiskit's convention: a 1 is the spin -1.
        spins = qubo.to_ising()
        return ok.Ising(-spins.h, spins.J, offset=spins.offset)
    return {"qubo": qubo, "spins": qubo.to_ising(), "polynomial": qubo.to_polynomial()}[form]


def indicator(n, members, values=1):
    row = np.zeros(n, int)
    row[members] = values
    return row


def pair_costs(rng, n, density=0.3):
    return np.triu(rng.integers(-9, 10, (n, n)) * (rng.random((n, n)) < density))


def cardinality(rng):
    return pair_costs(rng, 22, 1), [(np.ones(22, int), 5)], {"cardinalities": 1}


def groups(rng):
    rows = [(indicator(22, members), 1) for members in np.split(np.arange(22), [4, 9, 15])]
    return pair_costs(rng, 22), rows, {"one-hot groups": 4}


def permutation(rng, size=5):
    cells = np.arange(size * size).reshape(size, size)
    rows = [(indicator(size * size, line), 1) for line in (*cells, *cells.T)]
    return pair_costs(rng, size * size), rows, {"one-hot groups": 2 * size}


def transport(rng):
    """Overlapping cardinalities."""
    cells = np.arange(24).reshape(4, 6)
    rows = [(indicator(24, line), 3) for line in cells]
    rows += [(indicator(24, line), 2) for line in cells.T]
    return pair_costs(rng, 24), rows, {"cardinalities": 10}


def slacks(rng):
    """Two overlapping inequalities of mixed signs, and a one-hot group."""
    costs, rows = np.pad(pair_costs(rng, 14), (0, 8)), [(indicator(22, range(4)), 1)]
    for first in 14, 18:
        entries = [*rng.choice([-2, 1, 2, 3, 5], 14), 1, 2, 4, 8]
        rows.append((indicator(22, [*range(14), *range(first, first + 4)], entries), 12))
    return costs, rows, {"equations": 2, "one-hot groups": 1}


def budget(rng):
    """An equation with no slack, under an objective on all its pairs."""
    prices = rng.integers(1, 12, 22)
    return pair_costs(rng, 22, 1), [(prices, prices[:7].sum())], {"equations": 1}


SHAPES = cardinality, groups, permutation, transport, slacks, budget


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("form", ["qubo", "spins", "mirrored", "floats", "polynomial"])
def test_penalties_are_recognised(shape, form):
    rng = np.random.default_rng(0)
    costs, equations, found = shape(rng)
    problem = disguised(*squared(costs, equations, 5000), form, rng)
    assert finish(read_penalties(problem)).found == found


@pytest.mark.parametrize(
    ("shape", "form"), list(zip(SHAPES, ["qubo", "mirrored"] * 3, strict=True))
)
def test_a_proof_carries_over(shape, form):
    rng = np.random.default_rng(1)
    costs, equations, found = shape(rng)
    problem = disguised(*squared(costs, equations, 5000), form, rng)
    result = ok.solve(problem, max_steps=300, rng=0)
    assert result.stats["penalties"] == found
    assert (result.objective, result.status) == (
        ok.Exhaustive().solve(problem).objective,
        "optimal",
    )


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("penalty", [1, 4, 15, 60])
def test_a_weak_penalty_still_gives_the_true_optimum(shape, penalty):
    rng = np.random.default_rng(penalty)
    costs, equations, _ = shape(rng)
    problem = disguised(*squared(costs, equations, penalty), "qubo", rng)
    result, best = ok.solve(problem, rng=0), ok.Exhaustive().solve(problem).objective
    assert result.bound <= result.objective == best


@settings(max_examples=30)
@given(
    st.sampled_from(SHAPES),
    st.sampled_from(["qubo", "spins", "floats"]),
    st.sampled_from([3, 20, 1000, 10**12]),
    st.integers(0, 1000),
)
def test_a_reading_agrees_with_the_problem(shape, form, penalty, seed):
    """Where its rows hold it gives the objective, and elsewhere its bound holds."""
    rng = np.random.default_rng(seed)
    costs, equations, _ = shape(rng)
    problem = disguised(*squared(costs, equations, penalty), form, rng)
    if (reading := finish(read_penalties(problem)).program) is None:
        assert penalty < 1000 or (shape is budget and form == "floats")
        return
    (program,), objective = reading.parts, reading.objective
    found = ok.TabuSearch().solve(program, max_steps=100, rng=0).solution
    start = np.zeros(problem.n, np.int8) if found is None else found
    for bits in start, *(start ^ np.eye(problem.n, dtype=np.int8)):
        value = problem.evaluate(reading.lift([bits]))
        if program.is_feasible(bits):
            estimate, error = objective.estimate(program.evaluate(bits), 1e-13)
            assert abs(Fraction(value) - Fraction(estimate)) <= error
        else:
            assert value >= objective.bound(np.inf)


def test_fifty_items_under_a_penalty_of_a_billion():
    rng = np.random.default_rng(0)
    costs = np.triu(rng.random((50, 50)))
    matrix, offset = squared(costs, [(np.ones(50), 4)], 1e9)
    problem, chosen = ok.QUBO(matrix, offset=offset), np.array(list(combinations(range(50), 4)))
    best = costs[chosen[:, :, None], chosen[:, None, :]].sum(axis=(1, 2)).min()
    result = ok.solve(problem, max_steps=2000, rng=0)
    assert (result.objective, result.status) == (pytest.approx(best, abs=1e-4), "optimal")


@pytest.mark.parametrize("build", [models.knapsack, models.matching, models.layout])
def test_our_own_penalties_are_undone(build):
    model, best = build(np.random.default_rng(5))
    problem = model.problem()
    result = ok.solve(problem.to_qubo(), max_steps=500, rng=0)
    assert problem.evaluate(problem.decode(result)) == best


@pytest.mark.parametrize("share", [1.05, 2, 1000])
def test_a_tour(share):
    lengths = np.random.default_rng(0).integers(1, 100, (12, 12)) * (1 - np.eye(12, dtype=int))
    equations = permutation(np.random.default_rng(0), 12)[1]
    costs = np.kron(np.roll(np.eye(12, dtype=int), 1, axis=1), lengths)
    problem = disguised(*squared(costs, equations, 100 * share), "qubo", np.random.default_rng(1))
    result = ok.solve(problem, max_steps=200, rng=0)
    assert result.objective == ok.HeldKarp().solve(ok.TSP(lengths)).objective


def test_a_sudoku_whose_groups_share_pairs():
    cells = np.arange(729).reshape(3, 3, 3, 3, 9)
    axes = (0, 1, 2, 3, 4), (0, 1, 4, 2, 3), (2, 3, 4, 0, 1), (0, 2, 4, 1, 3)
    lines = np.concatenate([cells.transpose(order).reshape(81, 9) for order in axes])
    equations = [(indicator(729, line), 1) for line in lines]
    problem = disguised(*squared(0, equations, 1), "qubo", np.random.default_rng(0))
    result = ok.solve(problem, max_steps=2000, rng=0)
    assert (result.objective, result.status) == (0, "optimal")
    assert result.stats["penalties"] == {"one-hot groups": 324}


@pytest.mark.parametrize("form", ["qubo", "spins", "floats"])
def test_an_independent_set(form):
    rng = np.random.default_rng(0)
    joined, gains = np.triu(rng.random((24, 24)) < 0.4, 1), rng.integers(-1, 9, 24)
    problem = disguised(10 * joined - np.diag(gains), 0, form, rng)
    result = ok.solve(problem, rng=0)
    assert result.stats["penalties"] == {"conflicts": joined.sum()}
    assert result.objective == pytest.approx(ok.Exhaustive().solve(problem).objective)


def test_conflicts_beside_other_pairs():
    rng = np.random.default_rng(0)
    joined = np.triu(rng.random((24, 24)) < 0.2, 1)
    problem = disguised(1000 * joined + pair_costs(rng, 24) * ~joined, 0, "qubo", rng)
    result = ok.solve(problem, rng=0)
    assert result.stats["penalties"] == {"conflicts": joined.sum()}
    assert (result.objective, result.status) == (
        ok.Exhaustive().solve(problem).objective,
        "optimal",
    )


def test_products_from_dimods_quadratisation():
    dimod, rng = pytest.importorskip("dimod"), np.random.default_rng(0)
    terms = {tuple(np.sort(rng.choice(16, 4, False)).tolist()): rng.normal() for _ in range(40)}
    qubo = ok.interop.from_dimod(dimod.make_quadratic(terms, 1000, "BINARY"))
    result = ok.solve(qubo, rng=0)
    assert result.stats["penalties"] == {"products": qubo.n - 16}
    assert result.objective == pytest.approx(ok.Exhaustive().solve(ok.Polynomial(terms)).objective)


@pytest.mark.parametrize(("n", "rows", "size"), [(28, 3, 100), (30, 1, 10**6)])
def test_dense_equations_with_a_hidden_solution(n, rows, size):
    rng = np.random.default_rng(0)
    matrix, hidden = rng.integers(size, size=(rows, n)), rng.integers(2, size=n)
    problem = disguised(*squared(0, zip(matrix, matrix @ hidden, strict=True), 1), "qubo", rng)
    result = ok.solve(problem, target=0, max_steps=500, rng=0)
    assert (result.objective, result.stats["penalties"]) == (0, {"equations": rows})


def test_models_without_penalties_are_searched_as_before():
    rng = np.random.default_rng(0)
    for problem in ok.QUBO(pair_costs(rng, 100)), ok.generate.spin_glass(8, rng=0):
        assert not finish(read_penalties(problem)).found
        assert "penalties" not in ok.solve(problem, max_steps=5, rng=0).stats


def test_recognition_waits_unless_penalties_are_likely():
    rng = np.random.default_rng(0)
    even = ok.QUBO(np.triu(rng.random((200, 200)), 1) - 30 * np.eye(200))
    cut = ok.MaxCut(ok.generate.random_graph(200, m=600, rng=0)).to_qubo()
    penalised = ok.QUBO(squared(pair_costs(rng, 200), [(np.ones(200, int), 9)], 1000)[0])
    assert _steps_to_wait(penalised) == 0 < _steps_to_wait(even) < _steps_to_wait(cut) == np.inf
    assert not finish(read_penalties(cut)).found
