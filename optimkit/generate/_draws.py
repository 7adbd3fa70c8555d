"""The random draws that the generators share."""

from collections.abc import Callable
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._core.checks import check_choice, check_count
from optimkit._core.options import draw_seed
from optimkit._problems.labels import check_size
from optimkit._problems.numbers import as_integers, as_vector

Random: TypeAlias = "np.random.Generator"
Indices: TypeAlias = NDArray[np.int64]
#: A constant, a range of integers, the name of a distribution, or a function of (generator, count).
Distribution: TypeAlias = float | tuple[int, int] | str | Callable[[Any, int], Any]

_NAMED: dict[str, Callable[[Any, int], NDArray[Any]]] = {
    "gaussian": lambda random, count: random.standard_normal(count),
    "bimodal": lambda random, count: draw_signs(random, count),
    "uniform": lambda random, count: random.random(count),
}
#: No worker of a solver has this index, so one given the same seed cannot redraw a planted answer.
_STREAM = 2**31


def generator(rng: Any) -> Random:
    return np.random.default_rng([draw_seed(rng), _STREAM])


def draw_signs(random: Random, shape: Any) -> Indices:
    return 2 * random.integers(2, size=shape) - 1


def draw_values(random: Random, name: str, distribution: Distribution, count: int) -> NDArray[Any]:
    """`count` values from the distribution that the argument `name` describes."""
    values: Any
    if isinstance(distribution, str):
        check_choice(name, distribution, _NAMED)
        values = _NAMED[distribution](random, count)
    elif callable(distribution):
        values = distribution(random, count)
    elif isinstance(distribution, Real):
        values = np.full(count, distribution)
    elif isinstance(distribution, tuple) and len(distribution) == 2:
        low, high = as_integers(f"the ends of {name}", distribution).tolist()
        if low > high:
            raise ValueError(f"{name} must be (low, high) with low <= high, not {distribution}")
        values = random.integers(low, high, size=count, endpoint=True)
    else:
        raise TypeError(
            f"{name} must be a number, a tuple (low, high), one of {', '.join(map(repr, _NAMED))}, "
            f"or a function of (generator, count), not {distribution!r}"
        )
    return as_vector(name, values, count, "draw")


def draw_subsets(random: Random, n: int, m: int, k: int, *, even: bool = False) -> Indices:
    """`m` rows of `k` distinct indices below `n`, in random order."""
    n, m, k = check_size(n), check_count("m", m), check_count("k", k, least=1)
    if k > n:
        raise ValueError(f"a clause of k={k} distinct variables needs n of at least {k}, not {n}")
    if even:
        # Each pool is a shuffle of the variables, dealt out until too few are left for a row.
        rows_a_pool = n // k
        pools = random.permuted(np.tile(np.arange(n), (-(-m // rows_a_pool), 1)), axis=1)
        return pools[:, : rows_a_pool * k].reshape(-1, k)[:m]
    columns = np.empty((k, m), np.int64)
    for filled, highest in enumerate(range(n - k, n)):  # Floyd's method, on all rows at once.
        drawn = random.integers(highest + 1, size=m)
        columns[filled] = np.where((columns[:filled] == drawn).any(axis=0), highest, drawn)
    return random.permuted(columns.T, axis=1)


def draw_pairs(random: Random, n: int, m: int) -> tuple[Indices, Indices]:
    """The ends of `m` distinct edges among `n` vertices."""
    n, m = check_size(n), check_count("m", m)
    if m > (pairs := n * (n - 1) // 2):
        raise ValueError(f"{n} vertices have only {pairs} possible edges, not m={m}")
    # With the vertices on a ring, pair t joins t % n to the vertex t // n + 1 places further on.
    span, first = np.divmod(random.choice(pairs, m, replace=False, shuffle=False), max(n, 1))
    return first, (first + span + 1) % max(n, 1)
