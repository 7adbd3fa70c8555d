from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings

import optimkit as ok
from tests.oracles import brute_force
from tests.public_data import DATA, known
from tests.solvers.tours.local.instances import shortest_tour, tour_problems

STRONG = [ok.LinKernighan().solve, ok.EdgeAssembly().solve, ok.solve]
strong = pytest.mark.parametrize("solve", STRONG, ids=["LinKernighan", "EdgeAssembly", "solve"])
HEURISTICS = [ok.TwoOpt(), ok.LinKernighan(), ok.EdgeAssembly()]
each_heuristic = pytest.mark.parametrize("solver", HEURISTICS, ids=repr)


@settings(max_examples=80)
@given(tour_problems(1, 6))
def test_small_problems_against_brute_force(problem):
    optimum = brute_force(problem)
    for solve in STRONG:
        result = solve(problem, rng=0)
        if optimum is None:
            assert result.solution is None
        else:
            assert result.objective == pytest.approx(optimum, rel=1e-12, abs=1e-20)
            assert problem.start in (None, result.solution[0])


@settings(max_examples=60)
@given(tour_problems(8, 120))
def test_tours_keep_every_constraint_and_their_claimed_length(problem):
    initial = np.random.default_rng(0).permutation(problem.n)
    for solver in HEURISTICS:
        # With a callback, every tour that is reported is also checked.
        result = solver.solve(problem, max_steps=150, initial=initial, rng=0, callback=id)
        if problem.matrix is None or np.isfinite(problem.matrix).all():
            assert problem.is_feasible(result.solution)


@strong
@pytest.mark.parametrize("symmetric", [True, False])
def test_against_dynamic_programming(solve, symmetric):
    for seed in range(4):
        matrix = np.random.default_rng(seed).normal(size=(12, 12))
        matrix = matrix + matrix.T * symmetric
        assert solve(ok.TSP(matrix), rng=0).objective == pytest.approx(shortest_tour(matrix))


@strong
@pytest.mark.parametrize("unit", [1e-200, 1e-9, 1, 1e12, 1e200])
def test_any_scale(solve, unit):
    points = np.random.default_rng(0).random((11, 2))
    optimum = shortest_tour(ok.TSP.from_points(points).to_matrix())
    problem = ok.TSP.from_points(points * unit)
    for form in problem, ok.TSP(problem.to_matrix()):
        assert solve(form, rng=0).objective / unit == pytest.approx(optimum, rel=1e-12)


@strong
@pytest.mark.parametrize("avoid", [[1e30], [2**63 - 1], [1e18, 1e30]])
def test_huge_distances_leave_the_others_their_precision(solve, avoid):
    rng = np.random.default_rng(0)
    matrix, avoided = rng.integers(1, 100, (12, 12)), rng.random((12, 12)) < 0.3
    result = solve(ok.TSP(np.where(avoided, rng.choice(avoid, (12, 12)), matrix)), rng=0)
    assert result.objective == shortest_tour(np.where(avoided, np.inf, matrix))


@strong
@pytest.mark.parametrize("symmetric", [True, False])
def test_finds_a_tour_hidden_in_a_sparse_graph(solve, symmetric):
    rng = np.random.default_rng(0)
    matrix = np.where(rng.random((150, 150)) < 0.02, rng.random((150, 150)), np.inf)
    order = rng.permutation(150)
    matrix[order, np.roll(order, 1)] = 1 + rng.random(150)
    problem = ok.TSP(np.minimum(matrix, matrix.T) if symmetric else matrix)
    assert solve(problem, rng=0).objective <= problem.evaluate(order[::-1])


@each_heuristic
@pytest.mark.parametrize("n", [3, 9])
def test_no_tour_is_unknown(solver, n):
    star = np.full((n, n), np.inf)
    star[0], star[:, 0] = 1, 1
    result = solver.solve(ok.TSP(star), rng=0)
    assert (result.status, result.solution, result.objective) == ("unknown", None, None)


@each_heuristic
def test_coincident_points(solver):
    corners = np.tile([(0, 0), (0, 1), (1, 1), (1, 0)], (100, 1))
    assert solver.solve(ok.TSP.from_points(corners), max_steps=300, rng=0).objective == 4
    assert solver.solve(ok.TSP.from_points(np.ones((300, 2))), max_steps=300).objective == 0


def test_two_opt_ends_where_no_reversal_or_move_of_a_city_gains():
    problem = ok.TSP.from_points(np.random.default_rng(0).integers(0, 999, (40, 2)), "EUC_2D")
    result = ok.TwoOpt(candidates=40).solve(problem, initial=range(40), rng=0)
    tour = result.solution.tolist()
    for i, j in combinations(range(41), 2):
        for stretch in tour[i:j][::-1], tour[i + 1 : j] + tour[i : i + 1]:
            assert problem.evaluate(tour[:i] + stretch + tour[j:]) >= result.objective


def test_long_reversals_in_a_large_tour():
    grid = ok.TSP.from_points([(x, y) for x in range(70) for y in range(70)], "manhattan")
    initial = np.random.default_rng(0).permutation(grid.n)
    result = ok.LinKernighan().solve(grid, initial=initial, max_steps=2000, rng=0)
    assert grid.n <= result.objective <= 1.01 * grid.n


@pytest.mark.parametrize(
    "row",
    known(
        *(f"tsplib/{name}" for name in ("att48", "gr137", "brg180", "linhp318", "pcb442")),
        *(f"tsplib-asymmetric/{name}" for name in ("p43", "ftv170")),
        "tsp-course/tsp-problem-100-",
    ),
)
def test_published_optima(row):
    optimum = float(row["value"])
    problem = ok.read(DATA / row["file"], ok.TSP)
    result = ok.EdgeAssembly().solve(problem, target=optimum + 1e-5, rng=0)
    assert result.objective == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize(
    ("solver", "name"),
    [
        (ok.TwoOpt, "candidates"),
        (ok.LinKernighan, "candidates"),
        (ok.LinKernighan, "depth"),
        (ok.EdgeAssembly, "population"),
        (ok.EdgeAssembly, "generations"),
    ],
)
def test_parameters(solver, name):
    with pytest.raises(ValueError, match=name):
        solver(**{name: 0})
    problem = ok.TSP.from_points(np.random.default_rng(0).random((30, 2)))
    for value in 2, 100:
        assert solver(**{name: value}).solve(problem, rng=0).objective < 6


def test_an_absurd_population_is_refused():
    with pytest.raises(ValueError, match="population must be from 2 to 1000000"):
        ok.EdgeAssembly(population=10**10)
