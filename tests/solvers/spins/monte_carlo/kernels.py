"""Driving the Monte Carlo kernels directly."""

import numpy as np

from optimkit._core.slices import finish
from optimkit._forms.energy.landscape import Landscape
from optimkit._solvers.spins.monte_carlo import simd


def landscape_of(problem):
    return finish(Landscape.of(problem))


def random_replicas(landscape, blocks=1, seed=0):
    replicas = simd.new_replicas(landscape.fields, blocks, seed)
    words = np.random.PCG64(seed).random_raw((blocks, landscape.fields.n))
    finish(replicas.load(words))
    return replicas


def lane_bits(replicas):
    """The state of every lane, a row each."""
    lanes = np.arange(64, dtype=np.uint64)[:, None]
    return np.concatenate([words >> lanes & np.uint64(1) for words in replicas.words()]).astype(
        np.uint8
    )


def assert_energies_are_right(problem, replicas):
    landscape = landscape_of(problem)
    for bits, energy in zip(lane_bits(replicas), replicas.energies(), strict=True):
        solution = problem._from_bits(bits)
        if problem.is_feasible(solution):
            assert_objective(landscape, energy, problem.evaluate(solution))


def assert_objective(landscape, energy, objective):
    estimate, error = landscape.objective.estimate(energy)
    assert abs(estimate - objective) <= error
    assert error == 0 or isinstance(objective, float)
