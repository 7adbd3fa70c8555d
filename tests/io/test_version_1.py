from pathlib import Path

import pytest

import optimkit as ok
from tests.version_1 import PROBLEMS

FOLDER = Path(__file__).with_name("version_1")
#: Between them, these have each field of a note and each way to open a comment.
NOTED = ["nae.cnf", "maxsat.wcnf2022", "cover.dimacs", "clique.metis", "independent.edgelist"]
NOTED += ["cut.gset", "cut.csv", "graph.mtx", "ising.coo", "qubo.qubo", "matrix.csv", "points.tsp"]


@pytest.mark.parametrize("name", [*(f"{stem}.json" for stem in PROBLEMS), *NOTED])
def test_a_file_of_version_1_is_read(name):
    path = FOLDER / name
    found, expected = ok.read(path), PROBLEMS[path.stem]
    assert found == expected
    assert list(map(type, found.labels)) == list(map(type, expected.labels))
