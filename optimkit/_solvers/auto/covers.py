"""``ok.solve`` for VertexCover, IndependentSet and MaxClique."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from optimkit._core.search import Search
from optimkit._core.shared import Shared
from optimkit._core.slices import Task
from optimkit._forms.components import Split, is_hurried
from optimkit._forms.graphs.packing import LinkedPacking
from optimkit._problems.graph_problems import VertexSetProblem
from optimkit._solvers.auto.boolean import _BooleanStrategy, monte_carlo_entrant
from optimkit._solvers.auto.race import Entrant, Race
from optimkit._solvers.covers.branch_and_bound import _SetBranching, _VertexPenalties
from optimkit._solvers.covers.numvc import NuMVC
from optimkit._solvers.covers.reductions.pendants import Contracted, contract
from optimkit._solvers.covers.reductions.rules import split_packing

#: The most vertices on which branch and bound, and vertex penalties, are worth a share.
BRANCHABLE, PENALISABLE = 1000, 5000


@dataclass(frozen=True, kw_only=True, repr=False)
class _CoverStrategy(_BooleanStrategy):
    """Reduces the graph, then runs local and exact searches on each part. A step is a turn."""

    _problems: ClassVar = (VertexSetProblem,)

    def _reduce_and_race(
        self, problem: VertexSetProblem, shared: Shared, search: Search
    ) -> Task[bool]:
        whole = yield from shared.get("whole", partial(LinkedPacking.of, problem))
        if whole.packing.sparse:
            yield from NuMVC()._search(whole, search)
            return False
        yield from whole.offer_start(search)
        if not is_hurried(search.time_left(), whole.graph.n + whole.graph.m):
            yield from whole.prove_clique_covers(search)
        split = yield from shared.get(Split, partial(split_packing, whole, search.time_left()))
        race = Race(search, split, shared)
        size = sum(piece.n + len(piece.graph.edges) for piece in split.parts)
        hurried = is_hurried(search.time_left(), size)
        entrants: list[Entrant] = []
        for part, piece in zip(race.parts, split.parts, strict=True):
            key = id(piece)
            linked = yield from shared.get((key, LinkedPacking), partial(LinkedPacking.of, piece))
            graph, form = linked.graph, None
            yield from linked.offer_start(part)
            race.report()
            if not hurried:
                yield from linked.prove_clique_covers(part)
                form = yield from shared.get((key, Contracted), partial(contract, piece, graph))
            work = race.work_left(size) * (graph.n + graph.m) / size
            entrants += _entrants(part, linked, form, work)
        return (yield from race.run(entrants, size))


def _entrants(
    part: Search, linked: LinkedPacking, form: Contracted | None, work: float
) -> Iterator[Entrant]:
    """NuMVC is best on small dense graphs with equal weights, and Monte Carlo on the others."""
    n, m, weights = linked.graph.n, linked.graph.m, linked.packing.weights
    dense = n <= PENALISABLE and 2 * m >= 0.04 * n * n
    suits_numvc = (dense or n <= 2000) and form is None and weights.min() == weights.max()
    numvc_share = 0.1 if not suits_numvc else 0.85 if dense else 0.5
    sweep_work = 10 * n + 3 * m + 1000
    if form is not None:
        sweep_work = 10 * form.n + 3 * len(form.rest.graph.edges) + 4 * len(form.members) + 1000

    yield Entrant(part, NuMVC(), n * numvc_share, NuMVC()._step_work(n, m), LinkedPacking)
    yield monte_carlo_entrant(part, n * (1 - numvc_share), sweep_work, work / sweep_work, form=form)
    if dense:
        yield Entrant(part, _VertexPenalties(), n * 0.15, 50 + n + 2 * m // n, LinkedPacking)
    if n <= BRANCHABLE:
        exact = _SetBranching(incumbent=lambda: int(part.best.claimed) if part.best else 0)
        share = 1.0 if n <= 300 else 0.15
        yield Entrant(part, exact, n * share, 50 + 2 * n, LinkedPacking)
