"""``ok.solve`` for models, binary programs and quadratic assignment."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from optimkit._core.nested import Nested, hand_over
from optimkit._core.reduction import Reduction
from optimkit._core.scheduler import Member, Pacing, Scheduler
from optimkit._core.search import Search
from optimkit._core.slices import TICK, Task
from optimkit._core.solver import Solver
from optimkit._forms.programs.structure import Structure
from optimkit._forms.programs.table import Table
from optimkit._problems.graph_problems import VertexSetProblem
from optimkit._problems.programs.qap import QAP
from optimkit._solvers.auto.clauses import _ClauseStrategy
from optimkit._solvers.auto.covers import _CoverStrategy
from optimkit._solvers.auto.parts import STEP_WORK, usual_work
from optimkit._solvers.auto.spins import _SpinStrategy
from optimkit._solvers.auto.tours import _TourStrategy
from optimkit._solvers.programs.assignments import as_assignment, as_tour
from optimkit._solvers.programs.base import _ProgramSolver, derived, is_trivial
from optimkit._solvers.programs.exact.backtracking import _EveryPlacement, _EveryState, state_bits
from optimkit._solvers.programs.exact.branch_and_cut import _NeighbourhoodSearch, _ProgramCuts
from optimkit._solvers.programs.local.covering import is_covering
from optimkit._solvers.programs.local.prices import _RowPricing, is_partitioning
from optimkit._solvers.programs.local.solvers import (
    _StructuredAnnealing,
    _StructuredTabu,
    find_nearest,
)
from optimkit._solvers.programs.local.tabu import swap_work
from optimkit._solvers.programs.special_cases import as_clauses, as_polynomial

#: A step is about a millisecond. Turns start short, since many programs are easy for some solver.
PACING = Pacing(turn_share=1 / 30, shortest_turn=1, longest_turn=50, bonus=4, holder_bonus=1)

#: Each solver's claim on the time, by the kind of program: one whose objective and rows are linear;
#: such a one that suits local search, and is too large for a quick proof; one with a few products;
#: one with many, which defeat linear programs; one with no objective.
# fmt: off
SHARES = {
    #                  linear  large  few   many  feasibility
    "tabu search":     (0.1,   0.1,   1,    2,    6),
    "annealing":       (0.2,   0.2,   1,    1,    0.3),
    "narrow core":     (0.4,   4,     0,    0,    0),
    "wide core":       (0.4,   0.6,   0,    0,    0),
    "core of a cover": (4,     12,    0,    0,    0),
    "row prices":      (0.3,   0,     0,    0,    1),
    "branch and cut":  (12,    1,     3,    0,    0.5),
    "neighbourhoods":  (0.2,   0.2,   0,    0,    0),
    "clauses":         (0.3,   0,     2,    2,    1),
    "backtracking":    (0.2,   0,     0.5,  0.5,  0.3),
}
# fmt: on
LINEAR, LARGE, FEW_PRODUCTS, MANY_PRODUCTS, FEASIBILITY = range(5)
#: The fewest bits and entries that count as large.
LARGE_SIZE = 5000
#: A heuristic has at least this share while it gains: until its time is this many times that of
#: its last improvement. With a first solution still to be found, each has the second share.
GAINING_SHARE, PATIENCE, SEEKING_SHARE = 8, 3, 2
#: Beyond that, and this many steps, branch and cut gets ever more of the time.
STALL_STEPS = 1000
#: The most products that count as few, and the largest table that HiGHS is given.
MOST_FEW, MOST_FOR_HIGHS = 2000, 2_000_000
#: Beyond a basis, a core has this many bits for each of the basis, and this many at least.
CORES = {"narrow core": (0.6, 24), "wide core": (1.5, 60)}
COVER_CORE = 2, 60
#: Backtracking first gets this many ticks on up to this many bits, which settles toys before
#: SciPy is imported. It goes on if there are at most 2 to this power states.
FIRST_WORK, FEW_BITS, REACHABLE = 6_000_000, 300, 64
#: The ticks of a branch; of a trial and a bit's score, beyond their entries; of an entry; and of
#: the work between two of HiGHS's callbacks.
BRANCH_WORK, TRIAL_WORK, SCORE_WORK, ENTRY_WORK, CALLBACK_WORK = 300, 40, 10, 8, 3_000_000
#: With no limit, a run on which HiGHS is at work has at least this many steps.
PROOF_STEPS = 3000

#: An assignment of up to this many facilities is also enumerated, with this share.
MOST_ENUMERATED, ENUMERATION_SHARE = 12, 4
#: The shares of tabu search and of annealing, which catches up on large structured assignments.
SWAP_SHARES = 8, 1


@dataclass(frozen=True, kw_only=True, repr=False)
class _ProgramStrategy(_ProgramSolver):
    """Presolves, and hands the result to another family or runs local and exact searches on it."""

    def _search(self, table: Table, search: Search) -> Task[None]:
        if table.contradictory:
            yield from find_nearest(search)
        if not is_trivial(table, search):
            yield from self._search_table(table, search)

    def _search_table(self, table: Table, search: Search) -> Task[None]:
        special, strategy = yield from derived(search, table, _special_case)
        part = special.searches(search)[0] if special else None
        search.stats["presolved"] = {"bits": table.n, "rows": len(table.rows)}
        if part:
            search.stats["solved_as"] = type(part.problem).__name__
        if part and not _gains_from_rows(table, part.problem):
            yield from hand_over(search, part, strategy)
            if search.incumbent.settled or not part.incumbent.proved:
                return
        if table.n <= FEW_BITS:
            yield from _run(_StructuredTabu(), search, table.n)
            yield from _run(_EveryState(), search, FIRST_WORK // _branch_work(table) + 1)
        scheduler = Scheduler(search, [], PACING, STEP_WORK * TICK)
        scheduler.members = members = yield from _members(table, scheduler, part, strategy)
        steps = usual_work(search, table.size) / STEP_WORK
        if any(isinstance(member.solver, _ProgramCuts) for member in members):
            steps = max(steps, PROOF_STEPS)
        yield from scheduler.run(lambda: steps)


def _special_case(table: Table) -> Task[tuple[Reduction[Any] | None, Solver]]:
    if polynomial := as_polynomial(table):
        return polynomial, _SpinStrategy()
    if assignment := (yield from as_assignment(table)):
        return assignment, _AssignmentStrategy()
    yield
    clauses = as_clauses(table)
    is_graph = clauses and isinstance(clauses.parts[0], VertexSetProblem)
    return clauses, _CoverStrategy() if is_graph else _ClauseStrategy()


def _gains_from_rows(table: Table, problem: Any) -> bool:
    """Whether the rows say more to a linear program, or to moves, than they do as clauses."""
    if isinstance(problem, QAP):
        return not problem.flow.any()
    if isinstance(problem, VertexSetProblem):
        return bool(table.lengths.max() > 2)
    equations = (table.rows.lower == table.rows.upper).any()
    return bool(len(table.rows) and (equations or table.costs.any()))


def _branch_work(table: Table) -> int:
    return BRANCH_WORK + 4 * ENTRY_WORK * table.size // table.n


def _run(solver: Solver, search: Search, steps: int) -> Task[None]:
    nested = Nested(search, solver, max_steps=steps, initial=search.initial, counted=False)
    try:
        yield from nested.run()
    finally:
        nested.close()


def _members(
    table: Table, scheduler: Scheduler, part: Search | None, strategy: Solver
) -> Task[list[Member]]:
    search = scheduler.search
    products, entries = len(table.products), len(table.rows.columns)
    kind = LINEAR if not products else FEW_PRODUCTS if products <= MOST_FEW else MANY_PRODUCTS
    suits_moves = yield from _suits_moves(table)
    if not table.costs.any() and table.hard.all():
        kind = FEASIBILITY
    elif kind == LINEAR and suits_moves and table.size >= LARGE_SIZE:
        kind = LARGE
    sweep = 1000 + TRIAL_WORK * table.n + ENTRY_WORK * entries + products // 10
    move = 500 + SCORE_WORK * min(table.n, 3000) + 4 * ENTRY_WORK * entries // table.n
    first, small = search.index == 0, table.size <= MOST_FOR_HIGHS

    def member(
        name: str, solver: Solver, work: float, when: Callable[[], Any] = lambda: True
    ) -> Member:
        def share() -> float:
            least = SHARES[name][kind]
            if not (least and when()) or name == "backtracking":
                return least * bool(when())
            if name == "branch and cut":  # A proof is all that is left once the others stall.
                stall = scheduler.spent / (PATIENCE * scheduler.improved_at + STALL_STEPS)
                return max(least, min(stall**2, SHARES[name][LINEAR]))
            if search.best is None:
                return max(least, SEEKING_SHARE * (kind <= LARGE))
            gaining = made.spent < PATIENCE * made.improved_at and kind <= LARGE
            return max(least, GAINING_SHARE * gaining)

        made = Member(solver, search, share, STEP_WORK / work, starts="best")
        return made

    members = [
        member("tabu search", _StructuredTabu(), move),
        member("annealing", _StructuredAnnealing(), sweep),
    ]
    if part:
        members.append(
            Member(strategy, part, SHARES["clauses"][kind], _pace(part), starts="initial")
        )
    if first and (yield from state_bits(table)) <= REACHABLE:
        members.append(member("backtracking", _EveryState(), _branch_work(table)))
    if (yield from derived(search, table, is_partitioning)):
        members.append(member("row prices", _RowPricing(), sweep))
    if small:
        for name, core in CORES.items():
            members.append(member(name, _StructuredAnnealing(core=core), sweep / 3))
        if is_covering(table):
            members.append(member("core of a cover", _StructuredTabu(core=COVER_CORE), move))
        members.append(
            member("neighbourhoods", _NeighbourhoodSearch(), CALLBACK_WORK, lambda: search.best)
        )
    if small and first:
        cuts = _ProgramCuts(to_the_end=False, heuristics=not suits_moves)
        members.append(member("branch and cut", cuts, CALLBACK_WORK))
    return members


def _suits_moves(table: Table) -> Task[bool]:
    """Whether local search can be relied on: the table is small, a cover, or has a few dense rows
    beside those that the moves know."""
    structure = yield from Structure.of(table)
    others = np.ones(len(table.rows), bool)
    others[structure.groups] = others[structure.resources] = False
    dense = (table.lengths[others] > table.n / 2).all()
    return bool(table.n <= FEW_BITS or dense or is_covering(table))


def _pace(part: Search) -> float:
    """A step of the clause strategy is a sweep; the others' are as long as ours."""
    clauses = getattr(part.problem, "clauses", None)
    if clauses is None:
        return 1
    literals = len(clauses.literals) + len(getattr(part.problem, "hard", clauses).literals)
    return STEP_WORK / (1000 + 1.5 * literals)


@dataclass(frozen=True, kw_only=True, repr=False)
class _AssignmentStrategy(Solver):
    """Tabu search and annealing, and enumeration of a small assignment."""

    _problems: ClassVar = (QAP,)

    def _search(self, problem: QAP, search: Search) -> Task[None]:
        n = problem.n
        if tour := (yield from search.shared.get((id(problem), as_tour), partial(_tour, problem))):
            (part,) = tour.searches(search)
            search.stats["solved_as"] = "TSP"
            yield from hand_over(search, part, _TourStrategy())
            return
        tabu, annealing = SWAP_SHARES
        members = [
            Member(_StructuredTabu(), search, tabu, STEP_WORK / swap_work(n), starts="initial"),
            Member(
                _StructuredAnnealing(), search, annealing, STEP_WORK / (10 * n * n + n**4 / 400)
            ),
        ]
        if n <= MOST_ENUMERATED and search.index == 0:
            pace, quick = STEP_WORK / BRANCH_WORK, n <= 9
            members.append(
                Member(_EveryPlacement(), search, ENUMERATION_SHARE, pace, needs_end=quick)
            )
        steps = usual_work(search, 20 * n * n) / STEP_WORK
        yield from Scheduler(search, members, PACING, STEP_WORK * TICK).run(lambda: steps)


def _tour(problem: QAP) -> Task[Reduction[Any] | None]:
    yield
    return as_tour(problem)
