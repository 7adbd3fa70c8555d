"""The independent answers agree with plain enumeration."""

from itertools import permutations, product

import numpy as np
import pytest

from tests.differential import booleans, tours
from tests.differential.elimination import least_sum
from tests.differential.weights import SCALES


@pytest.mark.parametrize("scale", SCALES)
def test_elimination(scale):
    rng = np.random.default_rng(0)
    scopes = [tuple(rng.choice(8, rng.integers(1, 4), replace=False).tolist()) for _ in range(20)]
    weights = booleans.signed(rng, SCALES[scale](rng, 20))
    factors = [
        (scope, booleans.table(lambda bits: bits[0] + 3 * bits[-1] - 1, weight, len(scope)))
        for scope, weight in zip(scopes, weights, strict=True)
    ]
    assert least_sum(8, factors) == min(
        sum(table[tuple(bits[v] for v in scope)] for scope, table in factors)
        for bits in product((0, 1), repeat=8)
    )


def test_shortest_path():
    matrix = np.random.default_rng(0).integers(100, size=(7, 7))
    assert tours.shortest_path(matrix, 0, range(1, 6), 6) == min(
        matrix[(0, *order), (*order, 6)].sum() for order in permutations(range(1, 6))
    )
