"""Random programs that set off presolve and the hand-overs, with answers in exact arithmetic."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

import optimkit as ok
from tests.differential.booleans import signed

N = 13
STATES = np.arange(2**N)[:, None] >> np.arange(N) & 1


@dataclass
class Case:
    problem: ok.Problem
    rescore: Callable
    optimum: Fraction
    smallest: float

    def tolerance(self, solution):
        return Fraction(1e-9) * max(abs(self.rescore(solution)), Fraction(self.smallest))

    def random_solution(self, rng):
        return rng.integers(2, size=N)


def _some(rng, least, most):
    return rng.choice(N, rng.integers(least, most + 1), replace=False)


def _row(rng, kind):
    """The entries of a random row, and its relation."""
    row = np.zeros(N, np.int64)
    if kind == "count":
        row[_some(rng, 2, 6)] = 1
    elif kind == "clause":
        places = _some(rng, 2, 3)
        row[places] = rng.choice([-1, 1], len(places))
    elif kind == "slack":
        row[:5], row[-3:] = rng.integers(1, 5, 5), (1, 2, 4)
    else:
        places = _some(rng, 4, N)
        size = 10 ** int(rng.choice([1, 2, 13]))
        row[places] = rng.integers(-size // 3, size, len(places))
    return row, "==" if kind == "slack" else rng.choice(["<=", ">=", "=="], p=[0.4, 0.4, 0.2])


#: The kinds of row in each shape of program.
SHAPES = {
    "counts": ["count"] * 5,
    "clauses": ["clause"] * 9,
    "knapsacks": ["knapsack"] * 3,
    "mixed": ["slack", "count", "count", "clause", "clause", "knapsack"],
}


def build(shape, quadratic, draw, rng):
    """The rows hold at a hidden state."""
    model, hidden = ok.Model(), STATES[rng.integers(2**N)]
    x, feasible = model.binary("x", shape=N), np.ones(2**N, bool)
    for kind in SHAPES[shape]:
        row, relation = _row(rng, kind)
        compare = {"<=": np.less_equal, ">=": np.greater_equal, "==": np.equal}[relation]
        limit = int(row @ hidden)
        feasible &= compare(STATES @ row, limit)
        model.add(
            {"<=": row @ x <= limit, ">=": row @ x >= limit, "==": row @ x == limit}[relation]
        )
    u, v = np.triu_indices(N, 1)
    kept = rng.choice(len(u), 20 * quadratic, replace=False)
    u, v = np.append(np.arange(N), u[kept]), np.append(np.arange(N), v[kept])
    costs = np.array(signed(rng, draw(rng, len(u))))
    model.minimize(costs @ (x[u] * x[v]))
    exact = np.array([Fraction(cost) for cost in costs.tolist()])

    def rescore(state):
        assert feasible[state @ 2 ** np.arange(N)]
        return sum(exact[(state[u] & state[v]) > 0], Fraction(0))

    rough = (STATES[feasible][:, u] & STATES[feasible][:, v]) @ costs.astype(float)
    near = STATES[feasible][rough <= rough.min() + 1e-13 * np.abs(costs.astype(float)).sum()]
    return Case(model.problem(), rescore, min(map(rescore, near)), float(np.abs(costs).min()))
