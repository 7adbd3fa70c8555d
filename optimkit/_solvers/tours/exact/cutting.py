"""Adding the cuts that a fractional tour violates."""

import numpy as np

from optimkit._core.slices import Task, complete
from optimkit._forms.tours.graph import TourGraph
from optimkit._linear.program import Floats
from optimkit._solvers.tours.exact._combs import Combs
from optimkit._solvers.tours.exact._separation import Revision, Subtours
from optimkit._solvers.tours.exact._support import Support
from optimkit._solvers.tours.exact.relaxation import Relaxation
from optimkit._solvers.tours.local.candidates import WIDTH, alpha_candidates
from optimkit._solvers.tours.local.greedy import greedy_tour

#: The ever smaller graphs in which one trial looks for combs.
LEVELS = 6
#: Combs of the program with less slack than this are tightened, and those of the pool.
ROW_SLACK, POOL_SLACK = 0.5, 0.1
#: The newest cuts of the pool that are checked.
POOL_DEPTH = 3000
#: A round adds at most this many cuts, or one for five nodes.
CUTS = 60


def separate(
    relaxation: Relaxation, x: Floats, trials: int, rng: "np.random.Generator"
) -> Task[int]:
    """Add cuts that `x` violates, and return how many. With no `trials`, only subtour cuts."""
    pool, size = relaxation.pool, relaxation.graph.size
    most = max(CUTS, size // 5)
    support = Support.of(size, relaxation.ends, x)
    yield from complete(Subtours(pool, support))
    if trials and pool.waiting < most // 2:
        yield from complete(Revision(pool, support, relaxation.cuts, ROW_SLACK))
        newest = np.arange(max(len(pool) - POOL_DEPTH, 0), len(pool), dtype=np.int32)
        yield from complete(Revision(pool, support, newest, POOL_SLACK))
        for trial in range(trials):
            if trial and pool.waiting >= 2 * most:
                break
            yield
            yield from complete(Combs(pool, support, LEVELS, rng.bit_generator.random_raw()))
    return relaxation.add_cuts(most)


def is_local(graph: TourGraph) -> Task[bool]:
    """Whether most candidate edges lie in triangles of them.

    If not, as in a random matrix, every set of cities has a long border, and combs make rows so
    dense that they cost more than the branching they save.
    """
    from scipy.sparse import csr_array

    nearest = (yield from alpha_candidates(graph, WIDTH)).nodes[:, :8]
    nodes, places = np.nonzero(nearest >= 0)
    ends = graph.cities[nodes], graph.cities[nearest[nodes, places]]
    edges = csr_array((np.ones(len(nodes)), ends), shape=(graph.size, graph.size))
    # Paths of two candidates in a row stay few, even where one city is everybody's candidate.
    return bool(2 * (edges @ edges).multiply(edges).count_nonzero() > edges.nnz)


def subtour_cost(graph: TourGraph) -> Task[int]:
    """A bound on every tour's cost: the optimum of the relaxation with all subtour cuts."""
    relaxation, bound = Relaxation(graph, None), 0
    yield from relaxation.start((yield from greedy_tour(graph)))
    while True:
        answer = yield from relaxation.solve()
        valuation = yield from relaxation.value(answer)
        cuts = 0
        if answer.x is not None:
            bound = max(bound, valuation.bound)
            cuts = yield from separate(relaxation, answer.x, 0, np.random.default_rng(0))
        elif valuation.bound > 0:
            return graph.costs.missing
        if len(valuation.wanted):
            relaxation.add_edges(valuation.wanted)
        elif not cuts:
            return bound
