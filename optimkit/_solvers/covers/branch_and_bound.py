"""Branch and bound for a heaviest independent set, or a maximum clique of the complement."""

from dataclasses import dataclass

from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._forms.graphs.packing import LinkedPacking
from optimkit._solvers.covers._branching import Branching
from optimkit._solvers.covers.base import _SetSolver, drive_sets

#: The nodes between two looks at what other solvers have found.
NODES = 2000


@dataclass(frozen=True, kw_only=True, repr=False)
class _SetBranching(_SetSolver):
    """A step is a node."""

    def _search(self, linked: LinkedPacking, search: Search) -> Task[None]:
        incumbent, kernel = linked.packing.incumbent(search), Branching(linked.graph)
        while not kernel.done:
            incumbent.adopt()
            kernel.floor = max(kernel.floor, -incumbent.cheapest)
            yield from drive_sets(incumbent, kernel, NODES)
        incumbent.conclude(-kernel.floor)
