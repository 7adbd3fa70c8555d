"""What `write` writes, `read` reads back equal."""

import csv
import io
import warnings
from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from uuid import UUID

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import optimkit as ok
from optimkit._io.formats import FORMATS
from optimkit._io.kinds import KINDS
from tests.io.strategies import problems

WRITTEN = [name for name, format in FORMATS.items() if format.write]


def written(problem, format=None):
    """The file's bytes, or None if the format refuses the problem."""
    file = io.BytesIO()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "ok.read opens this file")
            ok.write(problem, file, format=format)
    except ValueError as error:
        if "cannot hold" not in str(error) or format in (None, "json"):
            raise
        return None
    return file.getvalue()


@pytest.mark.parametrize("format", WRITTEN)
@given(data=st.data())
def test_a_format_gives_back_what_it_takes(format, data):
    problem = data.draw(problems(*FORMATS[format].kinds))
    if text := written(problem, format):
        assert ok.read(io.BytesIO(text), type(problem), format=format) == problem
        # Gset has no place to name the class.
        assert ok.read(io.BytesIO(text), type(problem) if format == "gset" else None) == problem


@pytest.mark.parametrize("kind", KINDS.values())
@given(data=st.data())
def test_every_class_has_a_format_that_takes_it(kind, data):
    problem = data.draw(problems(kind))
    for format in (None, "json"):
        again = ok.read(io.BytesIO(written(problem, format)), kind)
        assert again == problem
        assert list(map(type, again.labels)) == list(map(type, problem.labels))


@given(problems(ok.TSP, ok.MaxCut), st.sampled_from(",;\t"))
def test_no_label_becomes_a_formula(problem, delimiter):
    text = (written(problem, "csv") or b"").decode()
    for row in csv.reader(io.StringIO(text), delimiter=delimiter):
        for cell in row:
            if cell.startswith(("=", "+", "-", "@", "\t", "\r")):
                assert float(cell) <= 0


@given(st.integers(0, 9).flatmap(lambda n: st.permutations(range(n))))
def test_tours(tour):
    file = io.StringIO()
    ok.write_tour(tour, file)
    assert ok.read_tour(io.StringIO(file.getvalue())).tolist() == tour


@pytest.mark.parametrize("format", WRITTEN)
def test_integer_objectives_stay_integers(format):
    qubos = [ok.QUBO({(0, 1): w}, offset=offset) for w in (3, 4) for offset in (0, 10**30)]
    for problem in *qubos, ok.TSP([]), ok.TSP.from_points([], "manhattan"):
        if text := written(problem, format):
            again = ok.read(io.BytesIO(text), type(problem), format=format)
            assert again == problem
            assert type(again.evaluate([1] * problem.n)) is int


@pytest.mark.parametrize("format", ["json", "dimacs", "csv"])
def test_labels_from_the_standard_library(format, tmp_path):
    labels = [date(2020, 1, 2), datetime(2020, 1, 2, 3, tzinfo=UTC), pd.Timestamp("2021-03-04")]
    labels += [Fraction(1, 3), Decimal("0.10"), UUID(int=5), (date.min, "a")]
    problem = ok.MaxCut(list(pairwise(labels)))
    assert ok.read(io.BytesIO(written(problem, format)), format=format) == problem
    result = ok.Exhaustive().solve(problem)
    result.save(tmp_path / "result.json")
    assert ok.Result.load(tmp_path / "result.json").as_dict() == result.as_dict()
    with pytest.raises(TypeError, match="microsecond"):
        written(ok.MaxCut([(pd.Timestamp(1), "a")]), format)


def test_a_table_names_a_set_alike_in_every_process():
    problem = ok.MaxCut([((1, frozenset("fedcba")), "z")])
    assert b"(1, {'a', 'b', 'c', 'd', 'e', 'f'})" in written(problem, "csv")
