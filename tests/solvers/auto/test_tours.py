import numpy as np
import pytest

import optimkit as ok
from optimkit._core.nested import Nested
from optimkit._core.search import Search
from optimkit._solvers.auto import tours


@pytest.mark.parametrize(
    ("seconds", "solver"), [(1e-9, "LinKernighan"), (np.inf, "EdgeAssembly")], ids=str
)
def test_the_time_left_picks_the_solver(seconds, solver, monkeypatch):
    problem = ok.TSP.from_points(np.random.default_rng(0).random((600, 2)))
    monkeypatch.setattr(Search, "time_left", lambda _: seconds)
    result = ok.solve(problem, max_steps=2000, rng=0)
    assert result.stats["heuristic"] == solver
    assert result.objective < 0.99 * ok.TwoOpt().solve(problem, rng=0).objective


@pytest.mark.parametrize(("jitter", "kicks"), [(0, [ok.LinKernighan()]), (0.1, [])])
def test_only_a_grid_goes_to_kicks_first(jitter, kicks, monkeypatch):
    run, solvers = tours._run, []

    def run_briefly(solver, search, **_):
        solvers.append(solver)
        return run(solver, search, 20)

    monkeypatch.setattr(tours, "_run", run_briefly)
    monkeypatch.setattr(
        tours, "_share_time", lambda search, solver, _: Nested(search, solver).complete()
    )
    grid = np.argwhere(np.ones((25, 25))) + jitter * np.random.default_rng(0).random((625, 2))
    ok.solve(ok.TSP.from_points(grid), time_limit=600, rng=0)
    assert solvers == [ok.TwoOpt(), *kicks, ok.EdgeAssembly()]
