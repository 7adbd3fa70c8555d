"""Random travelling salesman problems."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.checks import check_count, check_flag, check_number, check_positive
from optimkit._problems.tsp import TSP
from optimkit.generate._draws import generator


def random_points(
    n: int, dimension: int = 2, *, side: float = 1.0, metric: str = "euclidean", rng: Any = None
) -> TSP:
    """Draw cities uniformly in a square, or a cube of any dimension.

    Parameters
    ----------
    n : int
        The number of cities.
    dimension : int, default 2
        The number of coordinates.
    side : float, default 1
        The side of the square. A metric that rounds, such as ``"EUC_2D"``, needs a long one.
    metric : str, default "euclidean"
        As in `TSP.from_points <optimkit.TSP.from_points>`.
    rng : int, numpy.random.Generator or numpy.random.SeedSequence, optional
        The source of randomness.

    Returns
    -------
    TSP

    Examples
    --------
    >>> import optimkit as ok
    >>> ok.generate.random_points(50, rng=0).points.shape
    (50, 2)
    """
    shape = check_count("n", n, least=1), check_count("dimension", dimension, least=1)
    return TSP.from_points(check_positive("side", side) * generator(rng).random(shape), metric)


def random_distances(
    n: int,
    k: int | None = None,
    *,
    mean: float = 100.0,
    sd: float = 30.0,
    symmetric: bool = True,
    rng: Any = None,
) -> TSP:
    """Draw `k` lengths from ``abs(Normal(mean, sd))``, and give every edge one of them.

    Each length is used at least once.

    Parameters
    ----------
    n : int
        The number of cities.
    k : int, optional
        The number of lengths. By default every edge has its own.
    mean, sd : float, default 100 and 30
        The mean and standard deviation of the normal distribution.
    symmetric : bool, default True
        If False, the two directions between a pair of cities are separate edges.
    rng : int, numpy.random.Generator or numpy.random.SeedSequence, optional
        The source of randomness.

    Returns
    -------
    TSP

    Examples
    --------
    >>> import numpy as np
    >>> import optimkit as ok
    >>> problem = ok.generate.random_distances(10, 4, rng=0)
    >>> len(np.unique(problem.matrix[problem.matrix > 0]))
    4
    """
    random, n = generator(rng), check_count("n", n, least=1)
    edges = n * (n - 1) // (2 if check_flag("symmetric", symmetric) else 1)
    k = edges if k is None else check_count("k", k, least=1)
    if k > edges:
        raise ValueError(f"{n} cities have only {edges} edges, too few to use k={k} lengths")
    mean = check_number("mean", mean, least=-1e300, most=1e300)
    lengths = np.abs(random.normal(mean, check_number("sd", sd, least=0, most=1e300), k))
    lengths = random.permutation(np.concatenate([lengths, random.choice(lengths, edges - k)]))
    return TSP(matrix_of(n, lengths, symmetric))


def matrix_of(n: int, lengths: NDArray[Any], symmetric: bool) -> NDArray[Any]:
    """The matrix with `lengths` off its diagonal: on one side and mirrored, if it is symmetric."""
    matrix = np.zeros((n, n), lengths.dtype)
    matrix[np.tri(n, k=-1, dtype=bool) if symmetric else ~np.eye(n, dtype=bool)] = lengths
    return matrix + matrix.T if symmetric else matrix
