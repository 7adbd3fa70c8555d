"""Enumerating every tour."""

import math
from dataclasses import dataclass

from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._forms.tours.graph import Nodes, TourGraph
from optimkit._solvers.tours.exact._path import Path
from optimkit._solvers.tours.exact._path_search import PathSearch
from optimkit._solvers.tours.exact.base import TourProver
from optimkit._solvers.tours.exact.cities import city_matrix
from optimkit._solvers.tours.exact.proof import Proof

#: More cities than this would take days.
MOST_CITIES = 16


@dataclass(frozen=True, kw_only=True, repr=False)
class _EveryTour(TourProver):
    """Grows every path from city 0, and prunes none."""

    @property
    def _name(self) -> str:
        return "Exhaustive"

    def _search(self, graph: TourGraph | None, search: Search) -> Task[None]:
        problem = search.problem
        if problem.n > MOST_CITIES and search.limits.effort < math.inf:
            raise ValueError(
                f"Exhaustive would try {problem.n - 1}! tours, which would never end: "
                "use ok.solve, or give a time_limit to search a part of them"
            )
        return super()._search(graph, search)

    def _rule_out(self, proof: Proof, tour: Nodes) -> Task[None]:
        cities = yield from city_matrix(proof.graph)
        kernel = PathSearch(Path(cities.costs, cities.partners), 0, prune=False)
        proof.near = True
        try:
            yield from proof.drive(kernel, cities.to_tour)
        finally:
            proof.search.stats["tours"] = kernel.tours
