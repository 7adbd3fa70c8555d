import math
import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import LinearConstraint
from scipy.sparse import csr_array

import optimkit as ok
from tests.problems.programs.strategies import EIGHTHS, ROUGH, SMALL, WIDE, cases, optimum


def form_value(form, bits):
    """The objective and the feasibility of a state, from the documented fields, in fractions."""
    starts, variables = form.products.starts, form.products.variables
    products = [variables[starts[k] : starts[k + 1]].tolist() for k in range(len(form.products))]
    assert len(set(map(tuple, products))) == len(products)
    assert all(len(p) > 1 and p == sorted(set(p)) for p in products)
    columns = [*bits, *(math.prod(bits[v] for v in p) for p in products)]
    costs = zip(form.costs.tolist(), columns, strict=True)
    total, feasible = Fraction(form.offset) + sum(Fraction(c) * v for c, v in costs), True
    for rows in form.exact_rows, form.float_rows:
        for r, weight in enumerate(rows.weights.tolist()):
            span = range(rows.starts[r], rows.starts[r + 1])
            activity = sum(rows.coefficients[k].item() * columns[rows.columns[k]] for k in span)
            miss = max(rows.lower[r].item() - activity, 0) + max(activity - rows.upper[r].item(), 0)
            total += Fraction(weight) * Fraction(miss) * (1 if form.sense == "min" else -1)
            feasible &= bool(weight or miss <= rows.tolerances[r])
    return total, feasible


@given(cases(max_n=3, coefficients=(SMALL, EIGHTHS)))
def test_a_problem_means_what_the_model_says(case):
    problem = case.model.problem()
    assert pickle.loads(pickle.dumps(problem)) == problem
    scale = 64 * sum(abs(c) for _, c in case.objective) + 1e3
    for solution in case.solutions():
        found, expected = problem.evaluate(solution), case.evaluate(solution)
        assert abs(Fraction(found) - expected) <= (0 if type(found) is int else 1e-15 * scale)
        assert problem.is_feasible(solution) == case.is_feasible(solution)
        amounts = [violation.amount for violation in problem.violations(solution)]
        assert amounts == [amount for amount in case.amounts(solution) if amount]
        if problem.is_feasible(solution):
            assert case.sign * problem._plain_bound() <= case.sign * found
    assert problem._plain_solution().tolist() in list(case.solutions())


@given(cases(max_n=3, costs=(SMALL, WIDE, EIGHTHS, ROUGH)))
def test_the_bit_form_is_the_same_problem(case):
    problem = case.model.problem()
    form, seen = problem._bit_form(), set()
    assert form.costs.dtype.kind == "f" or form.rounding_error == 0
    for bits in product((0, 1), repeat=form.n):
        solution = form.lift(np.array(bits, np.uint8))
        seen.add(tuple(solution.tolist()))
        assert (form.lift(form.project(solution)) == solution).all()
        (value, feasible), objective = form_value(form, bits), problem.evaluate(solution)
        summing = 0 if type(objective) is int else 2**-50 * np.abs(form.costs).sum()
        summing += 0 if type(objective) is int else 2**-50 * abs(form.offset)
        assert abs(value - Fraction(objective)) <= form.rounding_error + summing
        assert feasible == problem.is_feasible(solution)
    assert seen == set(product(*case.domains))


@given(cases(max_n=3, max_degree=2, max_constraints=2, costs=(SMALL, EIGHTHS)))
def test_the_qubo_keeps_the_optimum(case):
    problem = case.model.problem()
    qubo, best = case.model.to_qubo(), optimum(problem)
    if qubo.n <= 18 and best is not None:
        for converted in qubo, problem.to_ising():
            result = ok.Exhaustive().solve(converted)
            solution = problem.decode(result)
            assert problem.is_feasible(solution)
            assert problem.evaluate(solution) == best == pytest.approx(case.sign * result.objective)


def test_the_qubo_keeps_the_optimum_across_scales():
    m = ok.Model()
    x = m.binary("x", 4)
    m.add([0.1, 0.2, 0.3, 0.4] @ x <= 0.6)
    m.add(x[0] * x[1] * x[2] == 0, weight=2)
    m.maximize([2**45, 1, 2**45 + 1, 3] @ x)
    result = ok.Exhaustive().solve(m.to_qubo())
    assert -result.objective == optimum(m.problem()) == 2**46 + 1


def test_at_most_one_needs_no_slack_and_rough_rows_are_refused():
    assert ok.BinaryProgram([1, 2, 3], LinearConstraint([2, 2, 2], ub=3)).to_qubo().n == 3
    with pytest.raises(ValueError, match="no small factor makes whole"):
        ok.BinaryProgram([1, 1, 1], LinearConstraint([1, np.pi, np.e], ub=4)).to_qubo()


def test_whole_rows_are_exact_and_others_have_a_tolerance():
    large = ok.BinaryProgram([0, 0], LinearConstraint([2.0**52, 1.0], ub=2.0**52))
    assert (large.is_feasible([1, 0]), large.is_feasible([1, 1])) == (True, False)
    assert ok.BinaryProgram([0, 0], LinearConstraint([0.1, 0.2], 0.3, 0.3)).is_feasible([1, 1])
    assert not ok.BinaryProgram([0, 0], LinearConstraint([0.1, 0.2], ub=0.3 - 1e-10)).is_feasible(
        [1, 1]
    )
    m = ok.Model()
    k = m.integer("k", 0, 2**60)
    m.add(k <= 0.29 * 100, name="rounded")
    m.add(k <= 2**59 + 1, name="large")
    m.add(k <= 1e30, name="far")
    assert [len(m.problem().violations([v])) for v in (29, 30, 2**59 + 1, 2**59 + 2)] == [
        0,
        1,
        1,
        2,
    ]


def test_float_limits_leave_large_integers_exact():
    m = ok.Model()
    x = m.binary("x", 2)
    m.add(2**60 * x[0] + x[1] <= 2.0**60, name="power")
    m.add((2**60 + 1) * x[0] <= 2.0**60, name="odd")
    m.add(2**60 * x[0] - x[1] >= 0.5, name="fraction")
    m.add(1e20 * x[0] + 0.5 * x[1] <= 1e21, name="floats")
    assert [(v.name, v.amount) for v in m.problem().violations([1, 1])] == [
        ("power", 1),
        ("odd", 1),
    ]
    assert m.problem()._bit_form().float_rows.indices.tolist() == [3]


def test_integers_are_exact_or_refused():
    assert ok.BinaryProgram([2**63 - 1] * 3).evaluate([1, 1, 1]) == 3 * (2**63 - 1)
    m = ok.Model()
    k = m.integer("k", 0, 10**6)
    m.minimize(k**5)
    assert m.problem().evaluate([10**6 - 1]) == (10**6 - 1) ** 5
    for overflow in (
        m.problem()._bit_form,
        lambda: k * 2**62 * 2,
        lambda: repr(k * 2**62 + k * 2**62),
    ):
        with pytest.raises(ValueError, match=r"2\*\*63"):
            overflow()
    with pytest.raises(ValueError, match="would be rounded"):
        k * (2**60 + 1) * 0.5
    m.add(k**4 <= 5, name="steep")
    with pytest.raises(ValueError, match=r"'steep' can add up to"):
        m.problem()


def test_the_forms_of_a_binary_program():
    matrix = np.array([[1, 1, 0], [0, 2, 1]])
    dense = ok.BinaryProgram([1, 2, 3], LinearConstraint(matrix, 1, 2))
    assert dense == ok.BinaryProgram([1, 2, 3], LinearConstraint(csr_array(matrix), 1, 2))
    assert dense != ok.BinaryProgram([1, 2, 3], LinearConstraint(matrix, 1, 2), sense="max")
    assert repr(dense.violations([0, 1, 1])) == "[constraints[1] is off by 1]"
    assert dense._least_weight() == 1.0
    assert ok.BinaryProgram({"b": 1, "a": 2}).evaluate({"a": 1, "b": 0}) == 2
    assert ok.BinaryProgram([]).evaluate([]) == 0
    assert ok.BinaryProgram([1], LinearConstraint([1], lb=2))._plain_bound() == np.inf
    qubo = ok.QUBO({("a", "b"): 3, ("b", "b"): -1}, offset=7)
    for function in qubo, ok.Polynomial({("a", "b", "c"): 2.5, ("c",): 1, (): -1}):
        program = ok.BinaryProgram(function, labels=function.labels[::-1])
        for bits in product((0, 1), repeat=function.n):
            assert program.evaluate(bits[::-1]) == function.evaluate(bits)
    with pytest.raises(AttributeError, match="immutable"):
        dense.sense = "max"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ok.BinaryProgram([1, np.nan]), "NaN"),
        (lambda: ok.BinaryProgram([1], LinearConstraint([np.nan], ub=1)), "NaN"),
        (lambda: ok.BinaryProgram([1], LinearConstraint([1], ub=np.nan)), "NaN"),
        (lambda: ok.BinaryProgram([1], LinearConstraint([1, 1], ub=1)), "1 columns"),
        (lambda: ok.BinaryProgram([1], [([1], 0, 1)]), "LinearConstraint"),
        (lambda: ok.BinaryProgram(ok.Ising([1], None)), "spins"),
        (lambda: ok.BinaryProgram([1], sense="least"), "sense"),
        (lambda: ok.BinaryProgram([1]).evaluate([2]), "0 or 1"),
        (lambda: ok.BinaryProgram([1]).evaluate([1, 1]), "length 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
