"""The proof side of ``ok.solve`` for tours: a bound always, a proof where there is a chance."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from time import perf_counter

import numpy as np

from optimkit._core.nested import Nested
from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._core.solver import Solver
from optimkit._forms.tours.graph import TourGraph, tour_graph
from optimkit._linear.highs import scipy_is_imported
from optimkit._solvers.tours.exact.branch_and_bound import BranchAndBound
from optimkit._solvers.tours.exact.branch_and_cut import BranchAndCut
from optimkit._solvers.tours.exact.proof import Proof
from optimkit._solvers.tours.exact.trees import ascent_cost, one_tree_cost
from optimkit._solvers.tours.local.candidates import WIDTH, alpha_candidates
from optimkit._solvers.tours.twins import merge_twins

#: Up to this many cities, a few nodes of branch and bound are quicker than linear programs.
SMALL, FEW_NODES = 80, 150
#: An assignment of so few cities takes microseconds.
CHEAP_NODES = 20_000
#: Up to this many cities a proof is always tried. Beyond, it needs (cities / CUBE_UNIT)^3 seconds.
PROVABLE, CUBE_UNIT = 1100, 400
#: Up to this many cities, a proof seldom needs help from the heuristics.
PROOF_FIRST = 300
#: Without the clock, a proof gets this many linear programs times cities,
PROGRAMS = 60_000
#: and under `max_steps` one for this many steps, at most.
STEPS_A_PROGRAM = 100
#: The seconds that importing SciPy's solvers may take.
IMPORT_TIME = 0.8
#: The share of the time for a proof, at most and at least; with a target; and for a bound alone.
MOST_SHARE, LEAST_SHARE, TARGET_SHARE, BOUND_SHARE = 0.9, 0.25, 0.15, 0.3
#: A k-d tree is of little use in more dimensions than this.
FEW_DIMENSIONS = 5
#: By this share, rounding alone may shorten a tour whose legs go by way of other cities.
ROUNDING = 1e-13


def with_proofs(
    graph: TourGraph | None, search: Search, heuristics: Task[None], *, hurried: bool = False
) -> Task[None]:
    """Run the heuristics, which go on from a first tour, and a proof beside them.

    If `hurried`, there is no time for the ascent that finds candidate edges and penalties.
    """
    if graph is None:
        yield from BranchAndBound()._search(graph, search)
    elif search.index > 0:
        yield from heuristics
    elif search.limits.reproducible:
        yield from _take_turns(Proof(graph, search), heuristics)
    else:
        if not hurried:
            yield from alpha_candidates(graph, WIDTH)  # Both sides need them.
        attempt = (_plain_tree if hurried else _timed_proof)(Proof(graph, search))
        with closing(heuristics), closing(attempt):
            yield from _share_time(search, heuristics, attempt)


def _take_turns(proof: Proof, heuristics: Task[None]) -> Task[None]:
    """Without the clock, the proof comes first unless the heuristics are needed and will end."""
    search, n = proof.search, proof.graph.problem.n
    yield from _quick_proof(proof, lambda merged: _take_turns(merged, _no_heuristics()))
    if n > PROOF_FIRST and search.limits.effort < math.inf:
        yield from heuristics
    programs = min(PROGRAMS // n, (search.limits.max_steps - search.steps) // STEPS_A_PROGRAM)
    if n <= PROVABLE and programs:
        yield from _run(BranchAndCut(), search, programs)
    yield from heuristics


def _no_heuristics() -> Task[None]:
    yield


def _timed_proof(proof: Proof) -> Task[None]:
    search = proof.search
    yield from _quick_proof(proof, _timed_proof)
    if not _has_a_chance(search):
        return
    if scipy_is_imported() or search.time_left() > IMPORT_TIME:
        yield from _run(BranchAndCut(), search)
    elif search.problem.n <= PROOF_FIRST:
        yield from _run(BranchAndBound(), search)


def _quick_proof(proof: Proof, whole_proof: Callable[[Proof], Task[None]]) -> Task[None]:
    problem = proof.graph.problem
    yield from _tree_bound(proof)
    if problem.n <= PROVABLE:
        yield from _without_twins(proof, whole_proof)
    if problem.n <= (SMALL if problem.symmetric else PROVABLE):
        cheap = problem.n <= SMALL and not problem.symmetric
        yield from _run(BranchAndBound(), proof.search, CHEAP_NODES if cheap else FEW_NODES)


def _without_twins(proof: Proof, whole_proof: Callable[[Proof], Task[None]]) -> Task[None]:
    """Solve the problem with its twins merged, which gives a tour and a bound that often meet."""
    search = proof.search
    merged = (
        (yield from merge_twins(proof.graph.problem, search.best.solution)) if search.best else None
    )
    if merged is None:
        return
    limits = replace(search.limits, target=None)
    inner = Search(merged.problem, search.rng.spawn(1)[0], limits, started=search.started)
    seen = None
    with closing(whole_proof(Proof((yield from tour_graph(merged.problem)), inner))) as task:
        while not inner.settled():
            if search.best is not None and search.best is not seen:
                seen = search.best
                inner.offer(merged.project(seen.solution))
            search.prove(inner.bound)
            yield
            if next(task, True) is True:
                break
    search.stats |= inner.stats
    if inner.best is not None:
        search.offer(merged.lift(inner.best.solution))
    search.prove(inner.bound)
    best = search.best.verified(search.problem) if search.best else None
    if isinstance(best, float) and math.isclose(best, inner.bound, rel_tol=ROUNDING):
        search.prove_best()
    yield


def _has_a_chance(search: Search) -> bool:
    n = search.problem.n
    seconds = min(search.time_left(), search.limits.stall_limit)
    return n <= PROVABLE or (n <= BranchAndCut._most_cities and seconds >= (n / CUBE_UNIT) ** 3)


def _tree_bound(proof: Proof) -> Task[None]:
    graph, search = proof.graph, proof.search
    if graph.points is not None and search.limits.reproducible:
        dimension = graph.points.shape[1]
        if dimension > FEW_DIMENSIONS and graph.size**2 * dimension > 1e9:
            return
    proof.prove((yield from ascent_cost(graph)))
    yield


def _plain_tree(proof: Proof) -> Task[None]:
    zeros = np.zeros(proof.graph.size, np.int64)
    proof.prove((yield from one_tree_cost(proof.graph, zeros, proof.graph.size - 1)))


def _run(solver: Solver, search: Search, steps: int | None = None) -> Task[None]:
    """Run an exact solver, and hand it each tour that the heuristics find meanwhile."""
    initial = search.best.solution if search.best else search.initial
    nested = Nested(search, solver, max_steps=steps, initial=initial, counted=False)
    try:
        for _ in nested.run():
            yield
            if search.best is not None and nested.search.improves(search.best.claimed):
                nested.search.offer(search.best.solution, search.best.claimed)
    finally:
        search.stats["proof"] = {"solver": solver._name, **nested.close()}


def _share_time(search: Search, heuristics: Task[None], attempt: Task[None]) -> Task[None]:
    """Give each slice to the side that is behind its share, until one ends, then to the other."""
    searching = proving = 0.0
    improved_at = 0.0  # in the heuristics' own time
    head_start = perf_counter() - search.started if search.limits.target is None else 0
    while True:
        share = _share(search, searching, improved_at)
        turn = attempt if proving <= head_start + share * (searching + proving) else heuristics
        best, started = search.best, perf_counter()
        if next(turn, True) is True:
            break
        if turn is attempt:
            proving += perf_counter() - started
        else:
            searching += perf_counter() - started
            improved_at = improved_at if search.best is best else searching
        yield
    yield from heuristics if turn is attempt else attempt


def _share(search: Search, searching: float, improved_at: float) -> float:
    """The proof's share. It grows once the heuristics have long had nothing to show."""
    n = search.problem.n
    if not _has_a_chance(search):
        return BOUND_SHARE
    stalled = searching > max(2 * improved_at, (n / 600) ** 2)
    if search.limits.target is not None:
        return 2 * TARGET_SHARE if stalled else TARGET_SHARE
    return MOST_SHARE if stalled else min(max(LEAST_SHARE, 200 / n), MOST_SHARE)
