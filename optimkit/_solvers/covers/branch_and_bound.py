"""The searches that ``ok.solve`` runs beside NuMVC on small or dense graphs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._core.solver import Solver
from optimkit._forms.graphs.packing import LinkedPacking
from optimkit._problems.graph_problems import IndependentSet
from optimkit._solvers.covers._branching import Branching
from optimkit._solvers.covers._penalties import PenaltySearch


@dataclass(frozen=True, kw_only=True, repr=False)
class _Companion(Solver):
    _problems: ClassVar = (IndependentSet,)

    def _prepare(self, problem: IndependentSet) -> Task[LinkedPacking]:
        return LinkedPacking.of(problem)


@dataclass(frozen=True, kw_only=True, repr=False)
class _VertexPenalties(_Companion):
    def _search(self, linked: LinkedPacking, search: Search) -> Task[None]:
        return linked.packing.drive(search, PenaltySearch(linked.graph, search.seed()))


@dataclass(frozen=True, kw_only=True, repr=False)
class _SetBranching(_Companion):
    """Branch and bound, for whole weights. A step is a node."""

    #: The weight of the best set that other searches have found.
    incumbent: Callable[[], int]

    def _search(self, linked: LinkedPacking, search: Search) -> Task[None]:
        kernel = Branching(linked.graph)
        while not kernel.done:
            kernel.floor = max(kernel.floor, self.incumbent())
            yield from linked.packing.drive(search, kernel, 2000)
        search.prove(kernel.floor)
