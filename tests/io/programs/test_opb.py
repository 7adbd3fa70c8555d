"""OPB and WBO files against their meaning in plain Python."""

import math
import operator
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optimkit as ok
from tests.io.programs.helpers import feasible_costs, read, without_note, written

N = 3
RELATIONS = {">=": operator.ge, "<=": operator.le, "=": operator.eq}
literals = st.sampled_from([k * sign for k in range(1, N + 1) for sign in (1, -1)])
terms = st.lists(
    st.tuples(st.integers(-3, 3), st.lists(literals, min_size=1, max_size=3)), max_size=3
)
rows = st.tuples(terms, st.sampled_from(list(RELATIONS)), st.integers(-3, 3))


def text_of(terms):
    return "".join(
        f"{value:+} " + "".join(f"{'~' * (k < 0)}x{abs(k)} " for k in factors)
        for value, factors in terms
    )


def value_of(terms, bits):
    return sum(c * math.prod(bits[abs(k) - 1] == (k > 0) for k in factors) for c, factors in terms)


def holds(row, bits):
    return RELATIONS[row[1]](value_of(row[0], bits), row[2])


@settings(max_examples=25)
@given(st.sampled_from(["min", "max"]), terms, st.lists(rows, max_size=3))
def test_opb_means_what_it_says(sense, objective, rows):
    text = f"* #variable= {N} #constraint= {len(rows)}\n{sense}: {text_of(objective)};\n"
    problem = read(text + "".join(f"{text_of(t)}{r} {limit};\n" for t, r, limit in rows))
    assert (type(problem), problem.sense) == (ok.BinaryProgram, sense)
    assert feasible_costs(problem) == {
        bits: value_of(objective, bits)
        for bits in product((0, 1), repeat=N)
        if all(holds(row, bits) for row in rows)
    }


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.none() | st.integers(0, 4), rows), max_size=3),
    st.none() | st.integers(0, 9),
)
def test_a_soft_constraint_costs_its_weight_once(rows, top):
    text = f"* #variable= {N} #constraint= {len(rows)}\nsoft: {'' if top is None else top} ;\n"
    for weight, (terms, relation, limit) in rows:
        text += f"{'' if weight is None else [weight]} {text_of(terms)}{relation} {limit} ;\n"
    expected = {}
    for bits in product((0, 1), repeat=N):
        broken = [weight for weight, row in rows if not holds(row, bits)]
        if None not in broken and (top is None or sum(broken) < top):
            expected[bits] = sum(broken)
    assert feasible_costs(read(text), N) == expected


def test_soft_clauses_need_no_new_variables():
    problem = read("soft: 9;\n[5] +1 x1 +1 ~x2 >= 1;\n[3] +1 x2 = 1;\n")
    assert problem.labels == ("x1", "x2")
    assert problem.violations({"x1": 0, "x2": 1}) == [("constraints", (0,), 1, 5)]
    assert read("soft: ;\n[5] +1 x1 +1 x2 >= 2;\n").labels == ("x1", "x2", ("broken", 0))


def test_a_product_of_many_negations_is_not_multiplied_out():
    problem = read(f"min: 7 x1 {' '.join(f'~x{k}' for k in range(2, 61))} -2 ~x2;")
    assert problem.labels[60:] == (("product", 0),)
    for bits, value in ([1, 0] + [0] * 58, 1), ([1, 0] + [1] * 58, 0), ([0] * 60, 0):
        assert problem.evaluate([*bits, value]) == 7 * value - 2
        assert problem.is_feasible([*bits, value])
        assert not problem.is_feasible([*bits, 1 - value])


@pytest.mark.parametrize(
    "text",
    [
        "min:2x1-3x2;x1+x2>=1;",
        "MIN : +2*x1 -3*x2 ; * a remark\n1*x1\n+ 1 x2 \u2265 +1 ;;\n",
        "* caf\u00e9\r\nmin: +2 x1 -3 x2 ;\r\n\r\n+1 x2 +1 x1 >= 1 ;",
    ],
)
def test_loose_spellings(text):
    assert read(text) == read("min: +2 x1 -3 x2 ;\n+1 x1 +1 x2 >= 1 ;\n")


def test_variables_are_in_the_order_of_their_numbers_or_else_as_they_come():
    assert read("* #variable= 4\n+1 x3 +1 x1 >= 1 ;").labels == ("x1", "x2", "x3", "x4")
    assert read("+1 x2 +1 x0 >= 1 ;").labels == ("x0", "x1", "x2")
    assert read("+1 rain +1 ~wet[3] +1 x1 >= 1 ;", format="opb").labels == ("rain", "wet[3]", "x1")
    with pytest.warns(UserWarning, match="x3 is beyond the 2"):
        assert read("* #variable= 2\n+1 x3 >= 1 ;").n == 3


def test_large_integers_are_exact():
    big = 2**60 + 1
    problem = read(f"min: {big} ~x1 +1 x2;\n{big} x1 +1 x2 >= {big + 1};\n")
    assert feasible_costs(problem) == {(1, 1): 1}
    assert problem.evaluate([0, 1]) == big + 1
    assert read(f"soft: {10**30};\n[{big}] 1 x1 >= 1;").evaluate([0]) == big


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"+1 x1 >= 1;\n+{2**63} x1 >= 1;", r"line 2.*under 2\*\*63"),
        (f"+{2**61} x1 +{2**61} x2 >= 1;", r"'constraints', 0.*2\*\*62"),
        ("+1 x1 >= 1;\n+1 x2 >= 1", "cut short"),
        ("* #variable= 1 #constraint= 2\n+1 x1 >= 1;", "cut short"),
        ("min: +1 x1\n+1 x2 >= 1;", "line 2.*';' missing"),
        ("+1 x1 > 0;", "found '>'"),
        ("+1 x1 != 0;", "found '!'"),
        ("+1 x1 >= x2;", "right-hand side"),
        ("+1 2 x1 >= 0;", "expected a variable"),
        ("[-1] +1 x1 >= 0;", "weight of at least 0"),
        ("min: +1 x1;\nmax: +1 x1;", "one 'min:'"),
        ("+1 x99999999999 >= 0;", "max_n"),
    ],
)
def test_errors_name_their_cause(text, cause):
    with pytest.raises(ok.FormatError, match=cause):
        read(text, format="opb")


def test_what_is_written_keeps_to_the_strict_grammar():
    m = ok.Model()
    x = m.binary("x", shape=2)
    m.add(2 * x[0] + 3 * x[1] <= 4.5)
    m.maximize(7 + x[0] - 2 * x[0] * x[1])
    assert without_note(written(m, "opb")) == (
        "* #variable= 2 #constraint= 1 #equal= 0 intsize= 4 #product= 1 sizeproduct= 2\n"
        "* The objective as it was stated is 7 minus this file's.\n"
        "min: -1 x1 +2 x1 x2 ;\n"
        "-2 x1 -3 x2 >= -4 ;\n"
    )


def test_a_file_with_no_constraints_is_a_qubo_if_asked():
    qubo = read("min: -1 x1 +3 x1 ~x2 ;", ok.QUBO)
    assert [qubo.evaluate(bits) for bits in product((0, 1), repeat=2)] == [0, 0, 2, -1]
    with pytest.raises(ok.FormatError, match="constraints, which a QUBO cannot hold"):
        read("+1 x1 >= 1 ;", ok.QUBO)
