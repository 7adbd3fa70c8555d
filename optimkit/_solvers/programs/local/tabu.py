"""Tabu search on programs and on quadratic assignments: what happens between its stretches."""

import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._solvers.programs.local._permutations import SwapTabu
from optimkit._solvers.programs.local._tabu import Tabu
from optimkit._solvers.programs.local.spaces import AssignmentSpace, ProgramSpace

#: Stretches take these tenures in turn, since the best one depends on the problem.
TENURES = 5, 2, 10
#: With an objective, violated rows' weights rise by this share at a local minimum, and all fall by
#: this share at a feasible state. Without one, they rise by this many times their first weight.
RISE, DECAY, BUMP = 0.05, 0.02, 0.1
#: A stretch ends after this many steps without a new best, or this many a bit. The next starts from
#: the best state, after random moves of up to this share of its ones, and this many at least.
PATIENCE, PATIENCE_A_BIT, KICK_SHARE, FEWEST_KICKS = 2000, 4, 0.4, 4
#: With no limit, a run has this many steps a bit or facility, or this many ticks if that is fewer.
USUAL_STEPS, USUAL_WORK = 2000, 2_000_000_000

#: The assignments that are kept, and the steps a facility by which each is improved.
POPULATION, TRY_STEPS = 10, 100
#: The tenure is this share of the facilities, in turn.
TENURE_SHARES = 0.15, 0.5, 2.0
#: A new assignment is a kicked copy of one parent with this probability, or else a crossover.
MUTATION, MUTATION_SHARE = 0.5, 0.25
#: After this many tries in a row that do not improve the best of them, all are replaced.
STAGNATION = 60


def step_work(space: ProgramSpace) -> int:
    """Roughly the ticks of a step."""
    return 500 + 10 * min(space.n, 3000) + 30 * len(space.layout["row_values"]) // space.n


def search_program(space: ProgramSpace, tenure: int | None, steps: int | None = None) -> Task[None]:
    search, n = space.search, space.n
    usual = min(USUAL_STEPS * n, USUAL_WORK // step_work(space))
    end = search.steps + (steps or int(min(search.limits.effort * usual, NO_STEP_LIMIT)))
    kernel = Tabu(space.layout, space.best, search.seed(), space.weights)
    kernel.rate, kernel.bump = (RISE, 0.0) if space.has_objective else (0.0, BUMP)
    kernel.decay = DECAY
    start = space.random_state() if space.incumbent.initial is None else space.incumbent.initial
    patience, stretches = PATIENCE + PATIENCE_A_BIT * min(n, 3000), 0
    try:
        yield from kernel.restart(start, 0)
        while search.steps < end:
            kernel.tenure = tenure or max(min(TENURES[stretches % len(TENURES)], n // 6), 1)
            due = kernel.steps + patience
            while (
                left := min(
                    max(kernel.improved_at + patience, due) - kernel.steps, end - search.steps
                )
            ) > 0:
                yield from search.drive(kernel, space.report, left)
            stretches += 1
            yield
            if space.best.found:
                foreign = space.incumbent.adopt()
                start = space.best.state(np.uint8) if foreign is None else foreign
                most = FEWEST_KICKS + int(KICK_SHARE * min(int(start.sum()), n - int(start.sum())))
                yield from kernel.restart(start, int(search.rng.integers(1, most + 1)))
    finally:
        space.close()
        search.stats["restarts"] = stretches


def swap_work(n: int) -> int:
    return 300 + 15 * n + n * n // 2


def search_assignment(space: AssignmentSpace, tenure: int | None) -> Task[None]:
    """Short tries, each from a child of the best assignments so far."""
    search, n, rng = space.search, space.n, space.search.rng
    usual = min(USUAL_STEPS * n, USUAL_WORK // swap_work(n))
    end = search.limits.effort * usual
    kernel = SwapTabu(space.flows, space.best, search.seed())
    population: list[tuple[float, bytes]] = []
    start, idle = space.incumbent.initial, 0
    search.stats["restarts"] = -1
    while search.steps < end:
        if start is None:
            start = _child(population, space) if len(population) == POPULATION else None
        search.stats["restarts"] += 1
        kernel.tenure = tenure or max(int(n * TENURE_SHARES[rng.integers(len(TENURE_SHARES))]), 2)
        yield from kernel.restart(space.random_state() if start is None else start)
        yield from search.drive(
            kernel, space.report, int(min(TRY_STEPS * n, end - search.steps)) or 1
        )
        before = population[:1]
        population = sorted({*population, (kernel.least, kernel.best_of_try().tobytes())})[
            :POPULATION
        ]
        idle = idle + 1 if population[:1] == before else 0
        if idle == STAGNATION:
            population, idle = [], 0
        start = None
        yield


def _child(population: list[tuple[float, bytes]], space: AssignmentSpace) -> NDArray[np.int32]:
    n, rng = space.n, space.search.rng
    mother, father = (
        np.frombuffer(population[i][1], np.int32) for i in rng.choice(len(population), 2, False)
    )
    child = mother.copy()
    if rng.random() < MUTATION:
        loose = rng.choice(n, min(int(MUTATION_SHARE * n) + 2, n), replace=False)
        child[loose] = np.roll(child[loose], 1)
        return child
    own = rng.random(n) < 0.5
    theirs = ~own & ~np.isin(father, mother[own])
    child[theirs], rest = father[theirs], ~(own | theirs)
    child[rest] = rng.permutation(np.setdiff1d(mother, child[~rest]))
    return child
