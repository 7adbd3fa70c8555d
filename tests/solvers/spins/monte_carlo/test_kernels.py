"""The kernels' running energies, cluster moves and merges, against `evaluate` and SciPy."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.sparse.csgraph import connected_components

import optimkit as ok
from optimkit._core.slices import complete, finish
from optimkit._solvers.spins.monte_carlo import simd
from optimkit._solvers.spins.monte_carlo._clusters import ClusterMoves
from optimkit._solvers.spins.monte_carlo._elite import Elite
from optimkit._solvers.spins.monte_carlo._scalar import ScalarAnnealing
from optimkit._solvers.spins.monte_carlo._tempering import Tempering
from tests.solvers.spins.monte_carlo.kernels import (
    assert_energies_are_right,
    assert_objective,
    landscape_of,
    lane_bits,
    random_replicas,
)
from tests.strategies import boolean_problems


def sparse_polynomial(degree, domain, n=40, scale=1):
    """Terms of up to `degree` variables, too few for clusters to span; and who is adjacent."""
    rng = np.random.default_rng(degree)
    terms, adjacent = {}, np.zeros((n, n), bool)
    for size in itertools.islice(itertools.cycle(range(degree, 0, -1)), 4 * n // degree):
        term = np.sort(rng.choice(n, size, replace=False))
        terms[tuple(term.tolist())] = int(rng.choice([-3, -1, 1, 2])) * scale + (scale > 1)
        adjacent[np.ix_(term, term)] = True
    terms |= {(v,): 1 for v in range(n)}
    return ok.Polynomial(terms, domain=domain), adjacent


any_degree = pytest.mark.parametrize(
    ("degree", "domain"), list(itertools.product([2, 3, 4, 7], ["binary", "spin"]))
)


@given(boolean_problems())
def test_tempering_keeps_every_energy_right(problem):
    assume(problem.n)
    landscape = landscape_of(problem)
    replicas = random_replicas(landscape, blocks=2)
    assert_energies_are_right(problem, replicas)
    elite = Elite(landscape.fields)
    kernel = Tempering(replicas, elite, 40)
    kernel.merge_share = 1
    kernel.set_ladder(np.geomspace(0.1, 2, 40) * landscape.spread, 40)
    kernel.advance(10**9, 20)
    assert_energies_are_right(problem, replicas)
    if elite.found:
        bits, energy = elite.best()
        assert problem.is_feasible(problem._from_bits(bits))
        assert_objective(landscape, energy, problem.evaluate(problem._from_bits(bits)))


@any_degree
@pytest.mark.parametrize("scale", [1, 100, 10**5, 10**12, 2**61])
def test_each_width_is_exact_on_lanes_and_on_the_scalar_path(degree, domain, scale):
    problem, _ = sparse_polynomial(degree, domain, scale=scale)
    landscape = landscape_of(problem)
    assert landscape.fields.width == {1: 1, 100: 2, 10**5: 4, 10**12: 8, 2**61: 16}[scale]
    replicas = random_replicas(landscape)
    tempering = Tempering(replicas, Elite(landscape.fields), 32)
    tempering.set_ladder(np.geomspace(0.1, 2, 32) * landscape.spread, 0)
    tempering.advance(10**9, 10)
    assert_energies_are_right(problem, replicas)

    elite = Elite(landscape.fields)
    scalar = ScalarAnnealing(simd.new_replicas(landscape.fields, 0, 0), elite)
    finish(scalar.load(lane_bits(replicas)[31]))
    scalar.cool(2 * landscape.spread, 0, 50)
    finish(complete(scalar))
    bits, energy = elite.best()
    assert_objective(landscape, energy, problem.evaluate(problem._from_bits(bits)))


@pytest.mark.parametrize("size", [1, 10**5, 2**62])
def test_dense_couplings_of_one_magnitude_are_counted_exactly(size):
    couplings = np.triu(np.random.default_rng(0).choice([-size, size], (45, 45)), 1)
    problem = ok.Ising(np.ones(45, int), couplings)
    assert_energies_are_right(problem, random_replicas(landscape_of(problem)))


@any_degree
def test_a_cluster_move_flips_one_whole_cluster_and_keeps_the_pairs_energy(degree, domain):
    problem, adjacent = sparse_polynomial(degree, domain)
    landscape = landscape_of(problem)
    replicas = random_replicas(landscape)
    moves, partial = ClusterMoves(replicas), 0
    for _ in range(5):
        before = lane_bits(replicas)
        moves.move(0, 2**31 - 1)
        after = lane_bits(replicas)
        assert np.array_equal(before[[31, 63]], after[[31, 63]])
        for pair in ([slot, slot + 32] for slot in range(31)):
            old, new = (
                sum(problem.evaluate(problem._from_bits(bits)) for bits in states[pair])
                for states in (before, after)
            )
            assert old == new
            differing = np.flatnonzero(before[pair[0]] != before[pair[1]])
            flipped = before[pair] != after[pair]
            assert np.array_equal(flipped[0], flipped[1])
            count, cluster = connected_components(adjacent[np.ix_(differing, differing)])
            assert np.flatnonzero(flipped[0]).tolist() in [
                differing[cluster == c].tolist() for c in range(count)
            ]
            partial += count > 1
    assert partial
    assert moves.moves == 5 * 31
    assert_energies_are_right(problem, replicas)


@any_degree
def test_a_merge_takes_the_better_side_of_every_cluster(degree, domain):
    problem, adjacent = sparse_polynomial(degree, domain)
    landscape = landscape_of(problem)
    replicas = random_replicas(landscape)
    states = lane_bits(replicas)
    for lane in range(1, 9):
        elite = Elite(landscape.fields)
        finish(elite.adopt(states[0]))
        finish(elite.merge(states[lane]))
        expected = start = problem.evaluate(problem._from_bits(states[0]))
        differing = np.flatnonzero(states[0] != states[lane])
        count, cluster = connected_components(adjacent[np.ix_(differing, differing)])
        for c in range(count):
            child = states[0].copy()
            child[differing[cluster == c]] ^= 1
            expected += min(problem.evaluate(problem._from_bits(child)) - start, 0)
        bits, energy = elite.best()
        assert (
            problem.evaluate(problem._from_bits(bits))
            == landscape.objective.bound(energy)
            == expected
        )


def test_a_symmetric_model_also_merges_with_the_mirror_image():
    # Each state has one kink, and only the donor's mirror image can mend the other's.
    chain = ok.Ising([0] * 9, {(v, v + 1): -1 for v in range(8)})
    landscape = landscape_of(chain)
    elite = Elite(landscape.fields)
    finish(elite.adopt(np.array([1, 1, 1, 1, 1, 1, 0, 0, 0], np.uint8)))
    finish(elite.merge(np.array([0, 0, 0, 1, 1, 1, 1, 1, 1], np.uint8)))
    assert landscape.objective.bound(elite.best()[1]) == -8


def lattice(side, steps):
    cells = np.arange(side * side).reshape(side, side)
    others = [np.roll(cells, step, (0, 1)).ravel() for step in steps]
    return np.stack([np.tile(cells.ravel(), len(steps)), np.concatenate(others)], axis=1)


@pytest.mark.parametrize(
    ("edges", "threshold"),
    [
        (lattice(40, [(0, 1), (1, 0)]), 0.593),
        (lattice(40, [(0, 1), (1, 0), (1, 1)]), 0.5),
        (np.random.default_rng(0).integers(20_000, size=(60_000, 2)), 1 / 6),
    ],
    ids=["square", "triangular", "random"],
)
def test_percolation_thresholds_are_the_published_ones(edges, threshold):
    estimate = finish(landscape_of(ok.MaxCut(edges)).percolation_threshold())
    assert estimate == pytest.approx(threshold, abs=0.04)
