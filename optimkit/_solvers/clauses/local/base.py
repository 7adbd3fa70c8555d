"""What the walks with restarts share."""

from abc import abstractmethod
from dataclasses import dataclass

from optimkit._core.checks import check_count, check_number
from optimkit._core.search import Search
from optimkit._core.slices import Task
from optimkit._forms.clauses.formula import Bits, Formula
from optimkit._solvers.clauses.base import _ClauseSolver
from optimkit._solvers.clauses.local._walk import Walk
from optimkit._solvers.clauses.local.tries import Tries

#: With no limit, a run makes this many flips a variable, or visits this many clauses if sooner.
OWN_FLIPS, OWN_VISITS = 3000, 2e8


@dataclass(frozen=True, kw_only=True, repr=False)
class _LocalSearch(_ClauseSolver):
    max_tries: int | None = None
    max_flips: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in "max_tries", "max_flips":
            if getattr(self, name) is not None:
                self._store(**{name: check_count(name, getattr(self, name), least=1)})

    def _check_probabilities(self, *names: str) -> None:
        for name in names:
            self._store(**{name: check_number(name, getattr(self, name), least=0, most=1)})

    @abstractmethod
    def _walk(self, formula: Formula, seed: int) -> Walk:
        """The kernel that chooses the flips."""

    def _try_length(self, n: int) -> int:
        """The default of `max_flips`. Only a small formula gains from restarts."""
        return n * min(10 * n, 10_000)

    def _start(self, tries: Tries) -> Task[Bits]:
        """Where the next try begins."""
        yield
        return tries.next_start()

    def _search(self, formula: Formula, search: Search) -> Task[None]:
        tries, walk = Tries(formula, search), self._walk(formula, search.seed())
        n = max(len(formula.table.used), 1)
        budget = search.limits.effort * min(OWN_FLIPS * n, OWN_VISITS // (formula.mean_degree + 1))
        flips = self.max_flips or max(min(self._try_length(n), budget), 1)
        for _ in tries.up_to(self.max_tries or max(budget / flips, 1)):
            yield from tries.run(walk, (yield from self._start(tries)), flips)
