"""What `write` writes, `read` reads back equal."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

import optimkit as ok
from optimkit.io.formats import FORMATS
from optimkit.io.kinds import KINDS
from tests.io.strategies import problems

WRITTEN = [name for name, format in FORMATS.items() if format.write]


def written(problem, format=None):
    """The file's bytes, or None if the format refuses the problem."""
    file = io.BytesIO()
    try:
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
