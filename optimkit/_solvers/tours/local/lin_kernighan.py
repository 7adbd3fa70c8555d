"""Chained Lin-Kernighan."""

from dataclasses import dataclass

from optimkit._core.checks import check_count
from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._forms.incumbent import ScaledIncumbent
from optimkit._forms.tours.graph import Nodes, TourGraph
from optimkit._solvers.tours.local._lin_kernighan import ChainedSearch
from optimkit._solvers.tours.local.base import TourHeuristic, drive_tours
from optimkit._solvers.tours.local.candidates import WIDTH, Candidates, alpha_candidates

#: The longest random walk between the edges that a kick removes.
KICK_WALK = 150


@dataclass(frozen=True, kw_only=True, repr=False)
class LinKernighan(TourHeuristic):
    """Chained Lin-Kernighan: kick the tour, descend again, and keep the result unless it is longer.

    The descent strings 3-opt moves together along alpha-nearest candidate edges. A kick is a double
    bridge on four edges near each other. The first tour is the greedy one, or `initial`.

    A step is a kick with its descent. With no limit, the run ends after 10 kicks a city, or 50,000
    if that is fewer.

    Parameters
    ----------
    candidates : int, default 8
        The edges tried at each city.
    depth : int, default 10
        The most 3-opt moves in a chain.

    References
    ----------
    S. Lin and B. W. Kernighan, "An effective heuristic algorithm for the traveling-salesman
    problem", Operations Research 21 (1973).

    K. Helsgaun, "An effective implementation of the Lin-Kernighan traveling salesman heuristic",
    European Journal of Operational Research 126 (2000).

    Examples
    --------
    >>> import optimkit as ok
    >>> grid = ok.TSP.from_points([(x, y) for x in range(10) for y in range(10)])
    >>> ok.LinKernighan().solve(grid, rng=0).objective
    100.0
    """

    candidates: int = 8
    depth: int = 10

    def __post_init__(self) -> None:
        self._store(
            candidates=check_count("candidates", self.candidates, least=1),
            depth=check_count("depth", self.depth, least=1),
        )

    def _improve(self, incumbent: ScaledIncumbent[TourGraph], tour: Nodes) -> Task[None]:
        graph, search = incumbent.form, incumbent.search
        kicks = min(10 * graph.problem.n, 50_000) * search.limits.effort
        width, depth = min(self.candidates, graph.size), min(self.depth, graph.size)
        candidates = yield from self._find_candidates(graph, width)
        kernel = ChainedSearch(graph.costs, candidates, search.seed(), width, depth, KICK_WALK)
        yield
        kernel.start(tour)
        yield from drive_tours(incumbent, kernel, int(min(kicks, NO_STEP_LIMIT)))

    def _find_candidates(self, graph: TourGraph, width: int) -> Task[Candidates]:
        return alpha_candidates(graph, max(width, WIDTH))
