"""What the saved files of format version 1 in the tests stand for.

Users have such files. Never write them again to mend a test: mend the reader.
"""

import math
from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from uuid import UUID

import optimkit as ok

#: One of each kind that a file can hold.
LABELS = ("=é;\n", 7, -0.5, math.inf, ("a", 1), frozenset("pqr"), b"\xff", date(2020, 1, 2))
LABELS += (datetime(2020, 1, 2, 3, tzinfo=UTC), Fraction(1, 3), Decimal("0.10"), UUID(int=5))
CLAUSES = [[1, -2], [2, 3]]
PATH = ok.Graph([(1, 2), (2, 3)], labels=range(1, 5))

PROBLEMS = {
    "sat": ok.SAT(CLAUSES, n=4),
    "maxsat": ok.MaxSAT(CLAUSES, [2**62, 3], hard=[[-1]], n=4),
    "nae": ok.NAEMaxSAT(CLAUSES),
    "xor": ok.XORMaxSAT(CLAUSES, [0.5, 2]),
    "cut": ok.MaxCut(ok.Graph([(u, v, -2) for u, v in pairwise(LABELS)], labels=LABELS)),
    "cover": ok.VertexCover(PATH, [1, 5, 2, 1]),
    "independent": ok.IndependentSet(PATH),
    "clique": ok.MaxClique(PATH),
    "graph": PATH,
    "ising": ok.Ising({"a": 0.25}, {("a", "b"): -2}, offset=1.5),
    "qubo": ok.QUBO({(0, 0): -1, (0, 1): 4}, offset=10**30),
    "polynomial": ok.Polynomial({("x", "y", "z"): 3, ("x",): -1, (): 2}, domain="spin"),
    "matrix": ok.TSP([[0, 1, math.inf], [2, 0, 3], [4, 5, 0]], labels="abc", fixed_edges=["ab"]),
    "points": ok.TSP.from_points(
        [(0, 0), (3, 0), (3, 4)], "manhattan", closed=False, start=2, end=0
    ),
}
