"""Setting up the searches that grow paths from city 0."""

import numpy as np
from numpy.typing import NDArray

from optimkit._core.slices import Task
from optimkit._solvers.tours.exact._path import Path, ReducedPath, TreePath, TwoEdgesPath
from optimkit._solvers.tours.exact._path_search import PathSearch
from optimkit._solvers.tours.exact.cities import Cities, city_matrix
from optimkit._solvers.tours.exact.proof import Proof

PATHS = {"path": Path, "mst": TreePath, "reduction": ReducedPath}


def new_path(cities: Cities, bound: str) -> Task[Path]:
    """A path of city 0 alone, with one of the textbook bounds."""
    if bound == "two-edges":
        return TwoEdgesPath(cities.costs, cities.partners, *(yield from cheapest_edges(cities)))
    return PATHS[bound](cities.costs, cities.partners)


def cheapest_edges(cities: Cities) -> Task[NDArray[np.int64]]:
    """Three rows: each city's cheapest edge out, its cheapest in, and its cheapest pair."""
    table = np.empty((3, len(cities.costs)), np.int64)
    for first in range(0, len(cities.costs), 32):
        rows = slice(first, first + 32)
        leaving, entering = cities.costs[rows], cities.costs[:, rows].T
        table[:2, rows] = leaving.min(axis=1), entering.min(axis=1)
        table[2, rows] = table[0, rows] + table[1, rows]
        if cities.graph.problem.symmetric:
            two = np.partition(np.minimum(leaving, entering), 1, axis=1)[:, :2]
            table[2, rows] = np.maximum(table[2, rows], two.sum(axis=1))
        yield
    return table


def settle_near_ties(proof: Proof) -> Task[None]:
    """Where costs are too coarse for a proof, measure every tour that costs about the least."""
    cities = yield from city_matrix(proof.graph)
    kernel = PathSearch(ReducedPath(cities.costs, cities.partners), 0)
    proof.near = True
    yield from proof.drive(kernel, cities.to_tour)
    proof.prove(proof.ceiling)
