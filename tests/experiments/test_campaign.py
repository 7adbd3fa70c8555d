import csv
import json
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

import optimkit as ok
from optimkit.experiments import read_journal, run
from tests import version_1
from tests.experiments.solvers import GLASSES, ROOT, anneal, outcomes


def counted(calls):
    def anneal_and_count(problem, *, rng, **limits):
        calls.append(rng)
        return anneal(problem, rng=rng)

    return anneal_and_count


def test_a_record_is_the_run_that_its_seed_gives():
    table = run([ok.Borealis(), ok.Borealis(t_min=0.5)], GLASSES, seeds=[7, 3], max_steps=3)
    assert [r.solver for r in table[:2]] == ["Borealis", "Borealis(t_min=0.5)"]
    assert len(table) == 8
    for record in table.select(solver="Borealis"):
        result = ok.Borealis().solve(GLASSES[record.instance], max_steps=3, rng=record.seed)
        assert (record.objective, record.steps) == (result.objective, 3)
        assert np.array_equal(record.solution, result.solution)


def test_neither_order_nor_place_changes_a_run():
    expected = outcomes(run(anneal, GLASSES, seeds=3))
    backwards = run(anneal, dict(reversed(GLASSES.items())), seeds=[2, 1, 0])
    assert outcomes(backwards)[::-1] == expected
    for pool in ThreadPoolExecutor(3), ProcessPoolExecutor(1, get_context("spawn")):
        with pool:
            assert outcomes(run(anneal, GLASSES, seeds=3, executor=pool)) == expected


def test_targets_stop_runs():
    planted = ok.generate.planted_spin_glass(5, rng=0)
    first, second = run(ok.Borealis(), [planted, planted.problem], targets={1: -3}, time_limit=20)
    assert (first.target, first.objective, second.target) == (-50, -50, -3)
    assert first.stop_reason == second.stop_reason == "target"


def test_a_failure_is_recorded_stops_no_other_and_is_retried(tmp_path):
    calls, broken = [], {1}

    def flaky(problem, *, rng):
        calls.append(rng)
        return anneal(problem, rng=rng) if rng not in broken else 1 / 0

    with pytest.warns(UserWarning, match="2 of 6 runs failed.*ZeroDivisionError"):
        table = run(flaky, GLASSES, seeds=3, journal=tmp_path / "j")
    assert [r.status for r in table] == ["feasible", "error", "feasible"] * 2
    broken.clear()
    run(flaky, GLASSES, seeds=3, journal=tmp_path / "j")
    assert calls[6:] == [1, 1]
    assert [r.error for r in read_journal(tmp_path / "j")] == [None] * 6


def test_a_job_that_cannot_be_sent_is_a_failure():
    with (
        ProcessPoolExecutor(1, get_context("spawn")) as pool,
        pytest.warns(UserWarning, match="2 of 4 runs failed.*(?i:pickle|local)"),
    ):
        table = run([counted([]), anneal], GLASSES, executor=pool)
    assert [r.error is None for r in table] == [False, True] * 2


def test_a_journal_gives_back_every_field(tmp_path):
    cases = [ok.MaxCut([(0, 1, 2**62), (1, 2, 2**62)]), ok.SAT([[1], [-1]]), GLASSES["glass 0"]]
    table = run([ok.Borealis(), ok.solve], cases, max_steps=50, journal=tmp_path / "j")
    for made, read in zip(table, read_journal(tmp_path / "j"), strict=True):
        np.testing.assert_equal(vars(read), vars(made))
        assert repr(read.solution) == repr(made.solution)


def test_a_journal_of_version_1_is_read():
    (record,) = read_journal(ROOT / "tests/experiments/journal_version_1.jsonl")
    assert (record.instance, record.objective, record.solution.dtype) == ("edge", 7, bool)


def test_a_campaign_of_version_1_resumes_with_no_run_repeated(tmp_path):
    """A journal knows a problem by a digest of its attributes, so renaming one would fail here."""
    saved = (ROOT / "tests/experiments/campaign_version_1.jsonl").read_bytes()
    (path := tmp_path / "j").write_bytes(saved)
    problems = {name: p for name, p in version_1.PROBLEMS.items() if isinstance(p, ok.Problem)}
    table = run(ok.solve, problems, time_limit=5, journal=path)
    assert path.read_bytes() == saved
    assert [problems[r.instance].evaluate(r.solution) for r in table] == [
        r.objective for r in table
    ]


def test_a_journal_torn_anywhere_resumes(tmp_path):
    path, calls = tmp_path / "j", []
    expected = outcomes(run(counted(calls), GLASSES, journal=path))
    whole = path.read_bytes()
    ends = [index for index, byte in enumerate(whole) if byte == ord("\n")]
    for length in 0, *(end + shift for end in ends for shift in (-20, 0, 1)):
        path.write_bytes(whole[:length])
        calls.clear()
        assert outcomes(run(counted(calls), GLASSES, journal=path)) == expected
        assert len(calls) == sum(end > length for end in ends[1:])
        assert outcomes(read_journal(path)) == expected


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"max_steps": 6}, "max_steps"),
        ({"targets": -100}, "target"),
        ({"solvers": {"s": ok.Borealis(t_min=0.5)}}, "solver"),
        ({"instances": GLASSES["glass 1"]}, "problem"),
    ],
)
def test_a_journal_of_another_campaign_is_refused(tmp_path, change, cause):
    call = {"solvers": {"s": ok.Borealis()}, "instances": GLASSES["glass 0"], "max_steps": 5}
    run(**call, journal=tmp_path / "j")
    with pytest.raises(ValueError, match=f"another {cause}"):
        run(**call | change, journal=tmp_path / "j")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("my notes", "not the journal"),
        (json.dumps({"format": "optimkit-journal", "version": 2}) + "\n", "version 2"),
        (json.dumps({"format": "optimkit-journal", "version": 1}) + "\n{\n", "line 2.*damaged"),
    ],
)
def test_a_file_that_cannot_be_read_is_left_alone(tmp_path, text, cause):
    (tmp_path / "j").write_text(text)
    with pytest.raises(ok.FormatError, match=cause):
        run(anneal, GLASSES, journal=tmp_path / "j")
    assert (tmp_path / "j").read_text() == text


def test_csv_and_pandas_agree(tmp_path):
    table = run({'a "b", é': ok.Borealis()}, GLASSES, seeds=2, max_steps=5)
    table.to_csv(tmp_path / "runs.csv")
    frame = table.to_pandas()
    assert frame["stats.updates"].tolist() == [r.stats["updates"] for r in table]
    read = pd.read_csv(tmp_path / "runs.csv")
    assert list(read.columns) == list(frame.columns)
    pd.testing.assert_frame_equal(read.dropna(axis=1), frame.dropna(axis=1))
    with open(tmp_path / "runs.csv", encoding="utf-8") as file:
        assert {row["error"] for row in csv.DictReader(file)} == {""}


def test_only_a_progress_bar_prints(capsys):
    run(anneal, GLASSES)
    assert capsys.readouterr() == ("", "")
    run(anneal, GLASSES, seeds=2, progress=True)
    assert "100% 4 of 4 runs" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"solvers": ok.Borealis}, r"write Borealis\(\)"),
        ({"solvers": "Borealis"}, "expected a solver"),
        ({"solvers": [ok.Borealis()] * 2}, "'Borealis' occurs 2 times"),
        ({"instances": ["G1.txt"]}, r"ok\.read"),
        ({"instances": []}, "instances is empty"),
        ({"seeds": [1, 1]}, "occurs 2 times"),
        ({"targets": [1]}, "2 instances, but 1 targets"),
        ({"targets": {"glas 0": 1}}, "names none"),
        ({"time_limit": -1}, "time_limit"),
        ({"executor": 4}, "executor must be"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        run(**{"solvers": anneal, "instances": GLASSES} | change)


def test_importing_loads_no_extra():
    code = """import sys, optimkit as ok
ok.generate.ksat, ok.experiments.run, ok.plot.tour
print({"scipy", "matplotlib", "pandas", "dask", "distributed", "networkx"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).strip() == b"set()"


def test_a_series_goes_by_its_index():
    edges = {"a": ok.MaxCut([(0, 1)]), "b": ok.MaxCut([(0, 1, 5)])}
    table = run(ok.Exhaustive(), pd.Series(edges), targets=pd.Series({"b": 5, "a": 1}))
    assert [record.target for record in table] == [1, 5]


def test_no_name_in_a_csv_file_is_a_formula(tmp_path):
    instances = dict.fromkeys(["=1+1", "@a", "-1+1", -0.5], ok.QUBO([[-2]]))
    run(ok.Exhaustive(), instances).to_csv(tmp_path / "runs.csv")
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert [row["instance"] for row in rows] == ["'=1+1", "'@a", "'-1+1", "-0.5"]
    assert rows[0]["objective"] == "-2"


@pytest.mark.parametrize(("old", "new"), [('"n":2', '"n":null'), ('"objective":7,', "")])
def test_a_record_with_a_bad_field_is_damaged(old, new, tmp_path):
    run(ok.Exhaustive(), ok.MaxCut([(0, 1, 7)]), journal=(path := tmp_path / "j"))
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ok.FormatError, match="line 2: this record is damaged"):
        read_journal(path)


def test_a_frame_rounds_no_objective():
    table = run(ok.Exhaustive(), [ok.MaxCut([(0, 1, 2**60 + 1)]), ok.SAT([[1], [-1]])])
    assert table.to_pandas()["objective"].tolist() == [2**60 + 1, None]
