"""Other people's files, as they come."""

import io

import pytest

import optimkit as ok
from tests.public_data import AVAILABLE, DATA, known, needs_data

#: The folders whose files say what problem they are.
SELF_DESCRIBED = ("satlib", "tsp", "maxsat-course")
TOURS = sorted(DATA.glob("tsplib/*.opt.tour")) if AVAILABLE else []


@pytest.mark.parametrize("row", known(""))
def test_every_known_file_reads_by_name_and_by_content(row):
    path, kind = DATA / row["file"], getattr(ok, row["problem"])
    problem = ok.read(path, kind)
    assert type(problem) is kind
    assert problem.n > 0
    nameless = io.BytesIO(path.read_bytes())
    if row["file"].startswith(SELF_DESCRIBED) or ".wcnf" in path.name:
        assert ok.read(nameless) == problem
    elif ".cnf" in path.name:
        assert ok.read(nameless) == ok.SAT(problem.clauses, n=problem.n)
    else:
        with pytest.raises(ok.FormatError, match=rf"pass kind=.*ok\.{row['problem']}"):
            ok.read(nameless)
        assert ok.read(io.BytesIO(path.read_bytes()), kind) == problem


@needs_data
@pytest.mark.parametrize("path", TOURS, ids=lambda path: path.name)
def test_optimal_tours_have_their_published_lengths(path):
    (row,) = known(f"tsplib/{path.name.removesuffix('.opt.tour')}.tsp")
    problem, tour = ok.read(DATA / row.values[0]["file"]), ok.read_tour(path)
    assert problem.is_feasible(tour)
    assert problem.evaluate(tour) == int(row.values[0]["value"])
    assert (ok.read(path) == tour).all()


@pytest.mark.parametrize(
    "row", known("qubo-beasley/bqp100-1.", "chimera/chimera128-001", "spin-glass-torus/t2g10_5555")
)
def test_signs_and_factors_give_the_published_optimum(row):
    problem = ok.read(DATA / row["file"], getattr(ok, row["problem"]))
    result = ok.Borealis().solve(problem, max_steps=2000, rng=0)
    assert result.objective == pytest.approx(float(row["value"]), abs=1e-3)
