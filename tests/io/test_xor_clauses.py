"""CNF files with ``x`` lines."""

import io
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optimkit as ok

N = 4
literals = st.sampled_from([k * sign for k in range(1, N + 1) for sign in (1, -1)])


def read(text, kind=None, **options):
    return ok.read(io.StringIO(text), kind, **options)


def true_count(clause, bits):
    return sum(bits[abs(k) - 1] == (k > 0) for k in clause)


@settings(max_examples=25)
@given(
    st.lists(st.lists(literals, min_size=1, max_size=3), min_size=1, max_size=2),
    st.lists(st.lists(literals, max_size=9), min_size=1, max_size=2),
)
def test_a_mix_has_one_solution_for_each_of_the_files(clauses, parities):
    lines = [("x", *parity, 0) for parity in parities] + [(*clause, 0) for clause in clauses]
    text = f"p cnf {N} {len(lines)}\n" + "".join(f"{' '.join(map(str, line))}\n" for line in lines)
    hard, soft = read(text), read(text, ok.MaxSAT)
    assert type(hard) is ok.SAT
    for bits in product((False, True), repeat=N):
        broken = sum(not true_count(clause, bits) for clause in clauses)
        broken += sum(true_count(parity, bits) % 2 == 0 for parity in parities)
        wholes = [bits + rest for rest in product((False, True), repeat=hard.n - N)]
        assert sum(map(hard.is_feasible, wholes)) == (not broken)
        assert [soft.evaluate(whole) for whole in wholes if soft.is_feasible(whole)] == [broken]


@pytest.mark.parametrize("header", ["p cnf 3 2\n", "p cnf 3 0\n", ""])
@pytest.mark.parametrize("format", [None, "cnf", "dimacs"])
def test_parities_alone_are_hard_unless_the_class_is_named(header, format):
    text, parities = f"c x1 is odd\n{header}x1 2 0\nX -2 3 0\n", [[1, 2], [-2, 3]]
    assert read(text, format=format) == ok.XORMaxSAT([], hard=parities, n=3)
    assert read(text, ok.XORMaxSAT, format=format) == ok.XORMaxSAT(parities)


def test_a_long_parity_is_solved():
    text = f"p cnf 40 40\nx{' '.join(map(str, range(1, 41)))} 0\n"
    result = ok.solve(read(text + "".join(f"{k} 0\n" for k in range(1, 40))), rng=0)
    assert result.solution[:40].tolist() == [True] * 39 + [False]


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("p cnf 2 2\n1 2\nx1 2 0\n", None, "line 3.*closes the clause above"),
        ("p cnf 2 2\nx1 2 0 1 0\n", None, "new line"),
        ("p cnf 2 3\nx1 2 0\n1 0\n", None, "cut short"),
        ("p cnf 2 2\nx1 2 0\n1 0\n", ok.XORMaxSAT, "ordinary clauses"),
        ("p cnf 2 1\nx1 2 0\n", ok.NAEMaxSAT, "not ok.NAEMaxSAT"),
        ("p wcnf 2 1\nx 3 1 2 0\n", None, "'x' lines"),
    ],
)
def test_errors_name_their_cause(text, kind, cause):
    with pytest.raises(ok.FormatError, match=cause):
        read(text, kind)
