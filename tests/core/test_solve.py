"""The keywords of ``solve`` and the result, apart from any one solver."""

import math
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import optimkit as ok
from optimkit._core.nested import Nested
from optimkit._core.objective_map import ObjectiveMap
from optimkit._core.reduction import Reduction
from tests.conformance.instances import build

TRIANGLE = ok.MaxCut([("a", "b"), ("b", "c"), ("c", "a")])


@pytest.mark.parametrize(
    ("keywords", "error", "cause"),
    [
        ({"time_limit": -1}, ValueError, "time_limit must be at least 0"),
        ({"time_limit": "5"}, TypeError, "time_limit must be a number"),
        ({"stall_limit": math.nan}, ValueError, "stall_limit must be a number, not NaN"),
        ({"max_steps": 2.5}, ValueError, "max_steps must be a whole number"),
        ({"target": math.nan}, ValueError, "target must be a number"),
        ({"workers": 0}, ValueError, "workers must be 1 to"),
        ({"rng": -1}, ValueError, "rng must be at least 0"),
        ({"rng": "seed"}, TypeError, "rng must be"),
        ({"callback": 3}, TypeError, "callback must be callable"),
        ({"progress": "yes"}, TypeError, "progress must be True or False"),
    ],
)
def test_bad_keywords_are_named(keywords, error, cause):
    with pytest.raises(error, match=cause):
        ok.Borealis().solve(TRIANGLE, **keywords)


def test_rng_follows_spec_7():
    def solution(rng):
        return ok.Borealis().solve(build("MaxCut", 100), max_steps=1, rng=rng).solution.tolist()

    generator = np.random.default_rng(5)
    assert solution(5) == solution(generator) == solution(np.random.SeedSequence(5))
    assert solution(5) != solution(generator) != solution(generator)
    assert solution(None) != solution(None)


def test_the_seed_of_a_used_generator_repeats_the_run():
    generator = np.random.Generator(np.random.MT19937(1))
    first = ok.Borealis().solve(build("MaxCut", 100), max_steps=1, rng=generator)
    again = ok.Borealis().solve(build("MaxCut", 100), max_steps=1, rng=first.seed)
    assert np.array_equal(first.solution, again.solution)


def test_a_bound_rules_a_target_out_at_once():
    result = ok.Borealis().solve(TRIANGLE, target=4, time_limit=60)
    assert (result.stop_reason, result.bound, result.steps) == ("target", 3, 0)
    assert result.status == "feasible"


def test_a_max_steps_beyond_reach_still_counts_as_a_limit():
    result = ok.solve(build("MaxCut", 400), max_steps=10**30, time_limit=0.1, rng=0)
    assert result.stop_reason == "time_limit"


def test_result_views():
    result = ok.Borealis().solve(TRIANGLE, initial={"a": 1, "b": 0, "c": 0}, max_steps=0)
    assert result.as_dict() == {"a": True, "b": False, "c": False}
    assert result.as_list() == ["a"]
    assert result.gap == pytest.approx(1 / 3)
    assert repr(result).startswith("Result(status='feasible', objective=2, bound=3, gap=33.333%")
    assert "<th>objective</th>" in result._repr_html_()
    with pytest.raises(ValueError, match="no solution: the status is 'infeasible'"):
        ok.solve(ok.SAT([[]])).as_dict()


@dataclass(frozen=True, kw_only=True)
class _Faulty(ok.Solver):
    lie: bool
    _problems = (ok.VertexCover,)

    def _search(self, problem, search):
        yield
        if not self.lie:
            raise KeyError("from a worker")
        search.offer(np.zeros(problem.n, bool), 0, 0)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_solvers_fault_is_never_passed_off_as_a_result(workers):
    problem = ok.VertexCover([(0, 1)])
    with pytest.raises(KeyError, match="from a worker"):
        _Faulty(lie=False).solve(problem, workers=workers)
    with pytest.raises(RuntimeError, match="infeasible solution"):
        _Faulty(lie=True).solve(problem, workers=workers)


@dataclass(frozen=True, kw_only=True)
class _WithoutLastEdge(ok.Solver):
    """Solves a cover whose last edge stands alone, by solving the rest."""

    _problems = (ok.VertexCover,)

    def _search(self, problem, search):
        rest = ok.VertexCover(problem.graph.edges[:-1].tolist())
        shift = ObjectiveMap(1, True, offset=1)
        reduction = Reduction.to(rest, shift, lambda x: np.append(x, [True, False]))
        (part,) = reduction.searches(search)
        nested = Nested(part, ok.Exhaustive())
        while not nested.ended:
            for _ in nested.run(steps=1):
                search.steps = part.steps
                yield


def test_a_nested_search_passes_on_solutions_steps_and_proofs():
    problem = ok.VertexCover([*((v, (v + 1) % 11) for v in range(11)), (11, 12)])
    result = _WithoutLastEdge().solve(problem)
    assert (result.objective, result.status, result.steps) == (7, "optimal", 2**5)
    result = _WithoutLastEdge().solve(problem, max_steps=7)
    assert (result.status, result.stop_reason, result.steps) == ("feasible", "max_steps", 7)


def test_an_unbuilt_checkout_says_what_to_run(tmp_path):
    ignore = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__")
    shutil.copytree(Path(ok.__file__).parent, tmp_path / "optimkit", ignore=ignore)
    command = [sys.executable, "-E", "-S", "-c", "import optimkit"]
    error = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr
    assert "pip install -e ." in error
