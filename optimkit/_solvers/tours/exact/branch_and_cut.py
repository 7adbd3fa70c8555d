"""Branch and cut."""

from dataclasses import dataclass
from typing import ClassVar

from optimkit._core.checks import check_choice
from optimkit._core.slices import NO_STEP_LIMIT, Task
from optimkit._forms.tours.graph import Nodes
from optimkit._linear.highs import import_scipy
from optimkit._solvers.tours.exact.base import TourProver, improve
from optimkit._solvers.tours.exact.branch_and_bound import BranchAndBound
from optimkit._solvers.tours.exact.cut_tree import CutTree
from optimkit._solvers.tours.exact.cutting import is_local
from optimkit._solvers.tours.exact.proof import Proof
from optimkit._solvers.tours.exact.trees import ascent_cost

#: The most kicks that find the first tour. There is one a city.
FIRST_KICKS = 1000
#: The nodes that go without combs, where those seem unlikely to pay.
PLAIN_NODES = 1000


@dataclass(frozen=True, kw_only=True, repr=False)
class BranchAndCut(TourProver):
    """Branch and cut on linear programs: the solver for proofs on hundreds of cities.

    A few edges at each city are variables. The others enter when their reduced costs ask for it,
    and are dropped once those show them to be in no better tour. Subtour cuts come from minimum
    cuts, and blossoms and combs from cuts of shrunk graphs. Nodes are split on an edge by strong
    branching, and `LinKernighan` makes tours from the fractional ones.

    SciPy's HiGHS solves the programs, but is not trusted: every bound is recomputed from its duals
    in integers. Proofs are exact for integer distances. For floats, no tour is shorter by more
    than 1e-9 of the length of the one returned, or of the smallest distance if that is more.

    A step is one linear program. ``stats`` counts the ``"nodes"``, the ``"cuts"`` and the
    ``"edges"`` that were variables at the end. It runs on one thread, and takes up to 10,000
    cities. If the time limit is too near for SciPy's first import, `BranchAndBound` stands in.

    Parameters
    ----------
    combs : {"auto", True, False}, default "auto"
        Whether to look for blossoms and combs, or for subtour cuts only. ``"auto"`` does so from
        the start if a city's neighbours tend to be each other's, as on a map, and otherwise only
        in a search that has grown long.

    Examples
    --------
    >>> import numpy as np
    >>> import optimkit as ok
    >>> problem = ok.TSP.from_points(np.random.default_rng(0).random((60, 2)))
    >>> result = ok.BranchAndCut().solve(problem, rng=0)
    >>> result.status, result.gap
    ('optimal', 0.0)
    """

    combs: bool | str = "auto"

    _most_cities: ClassVar = 10_000

    def __post_init__(self) -> None:
        check_choice("combs", self.combs, ("auto", True, False))

    def _rule_out(self, proof: Proof, tour: Nodes) -> Task[None]:
        yield from improve(proof, tour, min(proof.graph.problem.n, FIRST_KICKS))
        proof.prove((yield from ascent_cost(proof.graph)))
        if not (yield from import_scipy(proof.search)):
            if proof.graph.problem.n <= BranchAndBound._most_cities:
                yield from BranchAndBound()._rule_out(proof, tour)
                return
            yield from improve(proof, tour, NO_STEP_LIMIT)  # The time limit ends it.
        if self.combs == "auto":
            plain_nodes = 0 if (yield from is_local(proof.graph)) else PLAIN_NODES
        else:
            plain_nodes = 0 if self.combs else NO_STEP_LIMIT
        proof.near = not proof.graph.objective.relaxed
        tree = CutTree(proof, plain_nodes)
        best = proof.search.best
        try:
            yield from tree.run(tour if best is None else proof.graph.project(best.solution))
        finally:
            relaxation = tree.relaxation
            proof.search.stats |= {
                "nodes": tree.nodes,
                "cuts": len(relaxation.pool),
                "edges": len(relaxation.ends),
            }
