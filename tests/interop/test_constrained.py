from itertools import product

import dimod
import pytest
from hypothesis import given
from pysat.formula import CNFPlus, WCNFPlus
from scipy.optimize import LinearConstraint

import optimkit as ok
from optimkit import interop
from tests.problems.programs.strategies import EIGHTHS, SMALL, BruteForce, cases


@given(cases(max_n=3, max_degree=2, costs=(SMALL, EIGHTHS)))
def test_models_go_to_dimod_and_back(case):
    cqm = interop.to_dimod(case.model)
    back = interop.from_dimod(cqm)
    assert list(back.labels) == list(case.model.problem().labels)
    solutions = list(case.solutions())
    for solution in solutions:
        assert back.evaluate(solution) == case.sign * case.evaluate(solution)
        assert back.is_feasible(solution) == case.is_feasible(solution)
    if back.n:
        samples = solutions, list(back.labels)
        theirs = dimod.SampleSet.from_samples_cqm(samples, cqm).record
        assert theirs.is_feasible.tolist() == list(map(case.is_feasible, solutions))
        assert theirs.energy.tolist() == list(map(back.evaluate, solutions))


def mixed_cqm():
    (x, y), s, k = dimod.Binaries("xy"), dimod.Spin(("s", 1)), dimod.Integer(7, upper_bound=4)
    cqm = dimod.CQM()
    cqm.set_objective(k * k - 5 * k + s * x - 2 * y + 1)
    cqm.add_constraint(k + x * y + s <= 2, label="room")
    cqm.add_constraint(x + y == 0, label="calm", weight=0.75, penalty="quadratic")
    cqm.add_constraint(k - s >= 5, label="wish", weight=0.5)
    return cqm


def test_the_sampler_agrees_with_dimod(monkeypatch):
    monkeypatch.setattr("optimkit.interop._cqm_sampler.solve", BruteForce().solve)
    cqm, sampler = mixed_cqm(), interop.CQMSampler()
    expected = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible).first
    found = sampler.sample_cqm(cqm, time_limit=5, seed=3, label="mine")
    assert (found.first.energy, found.first.is_feasible) == (expected.energy, True)
    assert (found.info["seed"], found.info["problem_label"]) == (3, "mine")
    cqm.add_constraint(dimod.Binary("x") >= 2)
    found = sampler.sample_cqm(cqm)
    assert (found.info["status"], found.first.is_feasible) == ("infeasible", False)


def test_constraints_keep_their_labels():
    problem = interop.from_dimod(mixed_cqm())
    broken = problem.violations({"x": 1, "y": 1, ("s", 1): 1, 7: 4})
    assert [(violation.name, violation.amount) for violation in broken] == [
        ("room", 4),
        ("wish", 2),
    ]
    ranged = ok.BinaryProgram([1, 1, 1], LinearConstraint([1, 1, 1], 1, 2))
    labels = list(interop.to_dimod(ranged).constraints)
    assert labels == [(("constraints", 0), ">="), (("constraints", 0), "<=")]
    assert isinstance(interop.to_dimod(ranged, penalty=3), dimod.BQM)
    assert len(interop.to_dimod(ok.QAP([[0, 1], [2, 0]], [[0, 3], [4, 0]])).constraints) == 4


def test_what_cannot_be_converted():
    cqm = dimod.CQM()
    cqm.add_constraint(dimod.Binary("x") <= 0, weight=1, penalty="quadratic")
    with pytest.raises(ValueError, match="quadratic penalty"):
        interop.from_dimod(cqm)
    cqm.set_objective(dimod.Real("r"))
    with pytest.raises(ValueError, match="'r' is continuous"):
        interop.from_dimod(cqm)
    with pytest.raises(ValueError, match="product of 3"):
        interop.to_dimod(ok.BinaryProgram(ok.Polynomial({(0, 1, 2): 1})))
    with pytest.raises(ValueError, match=r"2\*\*53"):
        interop.to_dimod(ok.BinaryProgram([2**53, 1]))


def test_at_most_constraints():
    plain, weighted = CNFPlus(), WCNFPlus()
    for formula in plain, weighted:
        formula.append([1, -4, 1])
        formula.append([[1, -2, 3], 1], is_atmost=True)
        formula.append([[2, -3, 4], 5, [2, 3, 4]], is_atmost=True)
    weighted.append([-1, 2, 2], weight=3)
    weighted.append([4], weight=2**60 + 1)
    problems = interop.from_pysat(plain), interop.from_pysat(weighted)
    relaxed = interop.from_pysat(plain, ok.MaxSAT)
    for a, b, c, d in product((0, 1), repeat=4):
        solution = {1: a, 2: b, 3: c, 4: d}
        counts_hold = a + 1 - b + c <= 1 and 2 * b + 3 * (1 - c) + 4 * d <= 5
        assert [p.is_feasible(solution) for p in problems] == [counts_hold and a >= d] * 2
        assert [p.evaluate(solution) for p in problems] == [0, 3 * (a > b) + (2**60 + 1) * (1 - d)]
        assert (relaxed.is_feasible(solution), relaxed.evaluate(solution)) == (counts_hold, a < d)
