"""Dynamic local search with vertex penalties, for dense graphs."""

from dataclasses import dataclass

from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._forms.graphs.packing import LinkedPacking
from optimkit._solvers.covers._penalties import PenaltySearch
from optimkit._solvers.covers.base import _SetSolver, drive_sets


@dataclass(frozen=True, kw_only=True, repr=False)
class _VertexPenalties(_SetSolver):
    def _search(self, linked: LinkedPacking, search: Search) -> Task[None]:
        kernel = PenaltySearch(linked.graph, search.seed())
        return drive_sets(linked.packing.incumbent(search), kernel)
