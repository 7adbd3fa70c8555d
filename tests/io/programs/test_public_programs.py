"""The public OPB and QAPLIB files, against a reading in plain Python."""

import lzma
import math

import numpy as np
import pytest

import optimkit as ok
from tests.io.programs.helpers import read, written
from tests.public_data import DATA, known


def value_of(words, bits):
    total, term = 0, [0]
    for word in [*words, "0"]:
        if "x" in word:
            term.append(bits[word] if word[0] == "x" else 1 - bits[word[1:]])
        else:
            total, term = total + math.prod(term), [int(word)]
    return total


@pytest.mark.parametrize("row", known("miplib-opb", "pseudo-boolean", "qplib", folder="hard"))
def test_an_opb_file_has_its_own_values(row):
    path = DATA / "hard" / row["file"]
    problem = read(path.read_bytes(), getattr(ok, row["problem"]))
    text = (lzma.decompress if path.suffix == ".xz" else bytes)(path.read_bytes()).decode()
    goal, *rows = (line.replace(";", "").split() for line in text.splitlines() if line[:1] != "*")
    solution = np.random.default_rng(0).integers(0, 2, problem.n)
    bits = dict(zip(problem.labels, solution.tolist(), strict=True))
    assert problem.evaluate(solution) == value_of(goal[1:], bits)
    misses = [(int(words[-1]) - value_of(words[:-2], bits), words[-2]) for words in rows if words]
    amounts = [abs(miss) for miss, relation in misses if miss > 0 or (miss and relation == "=")]
    if rows:
        assert [each.amount for each in problem.violations(solution)] == amounts


@pytest.mark.parametrize("row", known("miplib-opb/p0201", "pseudo-boolean/QPLIB_19", folder="hard"))
@pytest.mark.parametrize("format", ["opb", "wbo", "lp", "mps", "json"])
def test_a_public_file_survives_every_format(row, format):
    problem = ok.read(DATA / "hard" / row["file"])
    assert read(written(problem, format)) == problem


@pytest.mark.parametrize("row", known("qaplib", folder="hard"))
def test_a_qaplib_file_is_known_by_its_shape(row):
    path = DATA / "hard" / row["file"]
    n, *numbers = map(int, path.read_text().split())
    assert ok.read(path) == ok.QAP(*np.reshape(numbers, (2, n, n)))
