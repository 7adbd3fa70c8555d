"""Branch and bound."""

from dataclasses import dataclass

from optimkit._core.checks import check_choice, check_flag, check_number
from optimkit._core.slices import Task
from optimkit._forms.tours.graph import Nodes
from optimkit._solvers.tours.exact._assignment import AssignmentSearch
from optimkit._solvers.tours.exact._one_tree import OneTreeSearch
from optimkit._solvers.tours.exact._path_search import PathSearch
from optimkit._solvers.tours.exact._prover import Prover
from optimkit._solvers.tours.exact.base import TourProver, improve
from optimkit._solvers.tours.exact.cities import city_matrix
from optimkit._solvers.tours.exact.paths import new_path
from optimkit._solvers.tours.exact.proof import Proof
from optimkit._solvers.tours.local.candidates import WIDTH, alpha_candidates

PATH_BOUNDS = "path", "two-edges", "mst", "reduction"
EDGE_BOUNDS = "one-tree", "assignment"
#: The kicks a city that find the first tour for the edge bounds, and their most in all.
KICKS, MOST_KICKS = 5, 1000


@dataclass(frozen=True, kw_only=True, repr=False)
class BranchAndBound(TourProver):
    """Branch and bound, with a choice of bound and of order.

    Four textbook bounds grow paths from city 0, cheapest child first, with the greedy tour or
    `initial` as the first to beat. They serve up to about 15 to 40 cities. Two strong ones branch
    on edges, start from a `LinKernighan` tour, and serve up to 100 or 200. To ask whether there is
    a tour of at most b, give ``target=b``.

    A step is one node's bound. ``stats`` counts the ``"nodes"`` made, those ``"pruned"``, and the
    most ``"stored"`` for best-first search, and names the ``"bound"``. It runs on one thread, and
    takes up to 2,000 cities. Proofs are exact for integer distances, and for floats have the
    tolerance of `BranchAndCut`.

    Parameters
    ----------
    bound : str, default "auto"
        - ``"path"``: the length so far, and the least distance for each edge to come.
        - ``"two-edges"``: that length, and half of each remaining city's two shortest edges.
        - ``"mst"``: that length, and a minimum spanning tree of what remains.
        - ``"reduction"``: what can be taken off the rows and columns of the remaining matrix.
        - ``"one-tree"``: 1-trees with Held and Karp's ascent, and edge elimination.
        - ``"assignment"``: the cheapest way to leave and enter each city once.
        - ``"auto"``: ``"one-tree"`` if the distances are symmetric, or else ``"assignment"``.
    order : {"depth", "best"}, default "depth"
        Whether to take up the newest node or the one of least bound.
    max_memory : float, default 2.5e8
        The bytes for the nodes that best-first search stores. When they are full, it searches
        below each stored node depth-first.
    dominance : bool, default True
        With the four path bounds, also prune a path that is known not to be the only shortest
        through its cities to its end: a 2-opt or Or-opt move shortens it, or a table of at most
        34 MB remembers one as short. Depth-first search also skips the reverses of symmetric
        tours that it has seen. Turn it off to count what a bound prunes alone.

    Examples
    --------
    >>> import optimkit as ok
    >>> problem = ok.TSP([[0, 10, 15, 20], [10, 0, 35, 25], [15, 35, 0, 30], [20, 25, 30, 0]])
    >>> solver = ok.BranchAndBound(bound="reduction", order="best")
    >>> solver.solve(problem).objective
    80
    >>> solver.solve(problem, target=79).bound > 79
    True
    """

    bound: str = "auto"
    order: str = "depth"
    max_memory: float = 2.5e8
    dominance: bool = True

    def __post_init__(self) -> None:
        check_choice("bound", self.bound, ("auto", *PATH_BOUNDS, *EDGE_BOUNDS))
        check_choice("order", self.order, ("depth", "best"))
        self._store(
            max_memory=check_number("max_memory", self.max_memory, least=0),
            dominance=check_flag("dominance", self.dominance),
        )

    def _rule_out(self, proof: Proof, tour: Nodes) -> Task[None]:
        graph, bound = proof.graph, self.bound
        if bound == "auto":
            bound = "one-tree" if graph.problem.symmetric else "assignment"
        stats = proof.search.stats
        stats |= {"bound": bound, "nodes": 0, "pruned": 0, "stored": 0}
        if bound in EDGE_BOUNDS:
            yield from improve(proof, tour, min(KICKS * graph.problem.n, MOST_KICKS))
        memory = int(min(self.max_memory, 2**60)) if self.order == "best" else 0
        kernel: Prover
        if bound == "one-tree":
            candidates = yield from alpha_candidates(graph, WIDTH)
            kernel = OneTreeSearch(graph.costs, candidates.penalties, memory)
            task = proof.drive(kernel, lambda nodes: nodes)
        else:
            cities = yield from city_matrix(graph)
            if bound == "assignment":
                kernel = AssignmentSearch(cities.costs, cities.partners, memory)
            else:
                path = yield from new_path(cities, bound)
                mirror = self.dominance and graph.problem.symmetric
                kernel = PathSearch(path, memory, dominance=self.dominance, mirror=mirror)
            task = proof.drive(kernel, cities.to_tour)
        try:
            yield from task
        finally:
            stats |= {"nodes": kernel.made, "pruned": kernel.pruned, "stored": kernel.most_stored}
