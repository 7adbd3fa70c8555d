import numpy as np
import pytest

import optimkit as ok
from optimkit.core.search import Search


@pytest.mark.parametrize(
    ("seconds", "solver"), [(1e-9, "LinKernighan"), (np.inf, "EdgeAssembly")], ids=str
)
def test_the_time_left_picks_the_solver(seconds, solver, monkeypatch):
    problem = ok.TSP.from_points(np.random.default_rng(0).random((600, 2)))
    monkeypatch.setattr(Search, "time_left", lambda _: seconds)
    result = ok.solve(problem, max_steps=2000, rng=0)
    assert result.stats["solver"] == solver
    assert result.objective < 0.99 * ok.TwoOpt().solve(problem, rng=0).objective
