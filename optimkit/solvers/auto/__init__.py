"""``ok.solve``: one strategy, itself a solver, for each family of problems."""

from collections.abc import Callable
from typing import Any

from optimkit.core.problem import Problem
from optimkit.core.result import Result
from optimkit.core.solver import Solver, check_is_problem
from optimkit.solvers.auto.boolean import _BooleanStrategy
from optimkit.solvers.auto.covers import _CoverStrategy
from optimkit.solvers.auto.tours import _TourStrategy

#: The first strategy that takes a problem solves it.
STRATEGIES: tuple[Solver, ...] = (_CoverStrategy(), _BooleanStrategy(), _TourStrategy())


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    max_steps: int | None = None,
    stall_limit: float | None = None,
    target: float | None = None,
    initial: Any = None,
    rng: Any = None,
    workers: int = 1,
    callback: Callable[[Result], object] | None = None,
    progress: bool = False,
) -> Result:
    """Solve `problem` with the solvers that suit its kind, its size and the time given.

    With no limit it stops by itself, in milliseconds on a toy and seconds on a large instance.

    Parameters
    ----------
    problem : Problem
        What to solve.
    time_limit, max_steps, stall_limit, target, initial, rng, workers, callback, progress
        As in `Solver.solve`.

    Returns
    -------
    Result
        The best feasible solution, and what is proved about it.

    Examples
    --------
    >>> import optimkit as ok
    >>> result = ok.solve(ok.MaxCut([(0, 1), (1, 2), (2, 0), (2, 3)]), time_limit=5, rng=0)
    >>> result.objective, result.status
    (3, 'optimal')
    """
    check_is_problem(problem)
    for strategy in STRATEGIES:
        if isinstance(problem, strategy._problems):
            return strategy.solve(
                problem,
                time_limit=time_limit,
                max_steps=max_steps,
                stall_limit=stall_limit,
                target=target,
                initial=initial,
                rng=rng,
                workers=workers,
                callback=callback,
                progress=progress,
            )
    raise TypeError(f"no solver takes {type(problem).__name__} problems")
