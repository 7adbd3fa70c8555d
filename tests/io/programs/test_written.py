"""Programs that were written: read back, and loaded by HiGHS and by dimod."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy.optimize import LinearConstraint

import optimkit as ok
from tests.io.programs.helpers import feasible_costs, read, without_note, written
from tests.problems.programs.strategies import EIGHTHS, SMALL, WIDE, cases

BITS = {"kinds": ("binary",), "costs": (SMALL, WIDE), "coefficients": (SMALL,)}
QUADRATIC = {"kinds": ("binary", "integer"), "max_degree": 2, "soft": False, "max_n": 3}
HELD = {"opb": BITS | {"soft": False}, "wbo": BITS, "lp": QUADRATIC, "mps": QUADRATIC}
RANGES = ok.BinaryProgram(
    [4, -5, 6],
    LinearConstraint([[2, 3, 4], [1, -1, 0], [1, 1, 1]], [2, -np.inf, 2], [6, 0, 2]),
    sense="max",
    labels=["inflow", "a b", "a_b"],
)


def plan():
    m = ok.Model()
    x, k = m.binary("x", shape=(["Zo\u00eb", "end"], 2)), m.integer("k", -3, [4, -1])
    m.add(x.sum(axis=1) <= 1, name="one each")
    m.add(k.sum() + 2 * x.sum() >= 4.5, name="st")
    m.maximize(([[3, 1], [2, 5.5]] * x).sum() - k.sum() + 7)
    return m


@pytest.mark.parametrize("format", HELD)
def test_a_file_means_what_its_model_does_even_without_its_note(format):
    @settings(max_examples=20)
    @given(cases(**HELD[format]))
    def check(case):
        problem = case.model.problem()
        if (text := written(case.model, format)) is None:
            assert format == "wbo"
            return
        assert read(text) == problem
        expected, found = feasible_costs(problem), feasible_costs(read(without_note(text)))
        if format in ("lp", "mps"):
            assert found == expected
        else:
            assert found.keys() == expected.keys()
            assert len({found[bits] - case.sign * expected[bits] for bits in found}) <= 1

    check()


@settings(max_examples=30)
@given(cases())
def test_json_holds_every_model(case):
    problem = case.model.problem()
    again = read(written(case.model, "json"))
    assert again == problem
    solution = next(case.solutions())
    assert repr(again.evaluate(solution)) == repr(problem.evaluate(solution))


@pytest.mark.parametrize("ending", ["opb", "wbo.xz", "lp.gz", "mps.bz2", "json", "txt"])
def test_ranges_and_awkward_labels_come_back(ending, tmp_path):
    ok.write(RANGES, path := tmp_path / f"a.{ending}")
    assert ok.read(path) == read(path.read_bytes()) == RANGES


@pytest.mark.parametrize("format", ["lp", "mps", "json"])
def test_a_result_for_the_file_is_one_for_the_model(format):
    m = plan()
    problem = read(written(m, format))
    assert problem == m.problem()
    solution = {m.variables["x"]: 1, "k": [4, -1]}
    assert repr(problem.violations(solution)[1]) == "one each['end'] is off by 1"


def test_an_edited_file_keeps_its_own_names():
    with pytest.warns(UserWarning, match="no longer matches"):
        problem = read(written(plan(), "lp").replace("k(1)", "spare"))
    assert problem.labels[-2:] == ("k(0)", "spare")
    with pytest.warns(UserWarning, match="no longer matches"):
        problem = read(written(RANGES, "opb").replace("-2 x1 -3 x2", "-9 x1 -3 x2"))
    assert feasible_costs(problem) == {}


@pytest.mark.parametrize(
    ("formats", "build", "cause"),
    [
        ("opb wbo lp mps", lambda m, x: m.spin("s"), "'s'"),
        ("opb wbo", lambda m, x: m.integer("k", 0, 3), "not binary, such as 'k'"),
        ("opb wbo", lambda m, x: m.add(x.sum() / 2 <= 1, name="half"), "not integers.*'half'"),
        ("opb wbo", lambda m, x: m.minimize(x[0] / 2), "not integers"),
        ("opb wbo lp mps", lambda m, x: m.add(x.sum() <= 1, "few", weight=2), "soft.*'few'"),
        ("lp mps", lambda m, x: m.minimize(x[0] * x[1] * x[2]), "product of 3"),
    ],
)
def test_what_a_format_cannot_hold_is_named(formats, build, cause, tmp_path):
    build(m := ok.Model(), m.binary("x", shape=3))
    for format in formats.split():
        with pytest.raises(ValueError, match=f"cannot hold.*{cause}.*'json'"):
            ok.write(m, tmp_path / f"a.{format}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_highs_finds_the_same_optimum(format, tmp_path):
    highs = pytest.importorskip("scipy.optimize._highspy._core")

    def check(problem):
        ok.write(problem, path := tmp_path / f"a.{format}")
        solver, costs = highs._Highs(), feasible_costs(problem).values()
        solver.setOptionValue("output_flag", False)
        assert solver.readModel(str(path)) != highs.HighsStatus.kError
        assert solver.getNumCol() == problem.n
        solver.run()
        assert (solver.getModelStatus() == highs.HighsModelStatus.kOptimal) == bool(costs)
        if costs:
            best = min(costs) if problem.sense == "min" else max(costs)
            assert solver.getObjectiveValue() == pytest.approx(best)
        solver.writeModel(str(theirs := tmp_path / f"b.{format}"))
        assert sorted(feasible_costs(ok.read(theirs)).values()) == sorted(costs)

    check(RANGES)
    check(plan().problem())
    linear = cases(**QUADRATIC | {"max_degree": 1}, costs=(SMALL, EIGHTHS))
    problems = linear.map(lambda case: case.model.problem()).filter(lambda problem: problem.n)
    settings(max_examples=10)(given(problems)(check))()


@settings(max_examples=10)
@given(cases(**QUADRATIC, costs=(SMALL, EIGHTHS)).filter(lambda case: case.domains))
def test_dimod_reads_the_same_model(case):
    dimod = pytest.importorskip("dimod")
    cqm = dimod.lp.loads(written(case.model, "lp"))
    labels = list(case.model.problem().labels)
    for solution in case.solutions():
        sample = dict(zip(labels, solution, strict=True))
        assert cqm.objective.energy(sample) == case.sign * case.evaluate(solution)
        assert cqm.check_feasible(sample) == case.is_feasible(solution)
    theirs = read(dimod.lp.dumps(cqm))
    expected = (case.sign * case.evaluate(s) for s in case.solutions() if case.is_feasible(s))
    if theirs.n == len(labels):
        assert sorted(feasible_costs(theirs).values()) == sorted(expected)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("columns", [[0, 99], [0], [1]]),
        ("weights", [0, -1, 0]),
        ("kinds", "bbq"),
        ("costs", ["1", 2, 3]),
        ("lower", [0]),
        ("products", [[0, 3]]),
    ],
)
def test_damaged_json_is_refused(field, value):
    fields = json.loads(written(RANGES, "json"))
    fields["data"][field] = value
    with pytest.raises(ok.FormatError):
        read(json.dumps(fields))


def test_qaplib_is_read_however_it_is_wrapped():
    problem = ok.QAP(np.arange(9).reshape(3, 3), np.arange(9, 18).reshape(3, 3))
    numbers = " ".join(map(str, range(18)))
    assert read(written(problem, "qaplib")) == read(f"3\n{numbers}\n", ok.QAP) == problem
    assert read(f"3 505\n{numbers}\n", ok.QAP) == problem
    assert read(f"3\n{numbers}\n{'1 ' * 9}", ok.QAP).linear.sum() == 9
    with pytest.raises(ok.FormatError, match="cut short"):
        read(f"3\n{numbers[:-3]}", ok.QAP)


@pytest.mark.parametrize(("ending", "linear"), [*product(["dat", "json"], [None]), ("json", 0.5)])
def test_an_assignment_keeps_its_names(ending, linear, tmp_path):
    distance = pd.DataFrame([[0, 5], [2, 0]], index=["here", "there"], columns=["here", "there"])
    linear = linear and np.full((2, 2), linear)
    problem = ok.QAP([[0, 3], [1, 0]], distance, linear=linear, labels=["mill", "kiln"])
    ok.write(problem, path := tmp_path / f"a.{ending}")
    assert ok.read(path) == problem
    assert path.read_text().startswith("2\n" if ending == "dat" else "{")
    assert (written(problem, "qaplib") is None) == (linear is not None)


def test_saved_results_and_journals_keep_names(tmp_path):
    m = plan()
    ok.write(m, tmp_path / "plan.mps")
    ok.solve(ok.read(tmp_path / "plan.mps"), rng=0).save(path := tmp_path / "result.json")
    assert ok.Result.load(path).value(m.variables["x"]).tolist() == [[1, 0], [0, 1]]
    impossible = read("min\nst\n enough: x + y >= 3\nbin\n x y\nend")
    ok.solve(impossible, rng=0).save(path)
    assert ok.Result.load(path).stats["violations"][0].name == "enough"

    options = {"max_steps": 5, "journal": tmp_path / "journal.jsonl"}
    others = [impossible, ok.QAP([[0, 3], [1, 0]], [[0, 5], [2, 0]])]
    first = ok.experiments.run(ok.solve, [m, *others], **options)
    again = ok.experiments.run(ok.solve, [ok.read(tmp_path / "plan.mps"), *others], **options)
    assert [run.elapsed for run in again] == [run.elapsed for run in first]
    assert again[1].stats["violations"][0].name == "enough"
