"""The threads of a run with several workers."""

import threading
from collections.abc import Sequence

from optimkit._core.search import Search
from optimkit._core.slices import Task


class Team:
    """Runs one search a thread until one of them ends the run, or `stop` is called.

    In a reproducible run, which worker gets somewhere first must not depend on thread timing. So
    the workers then go in rounds, each an eighth longer than all before it, and the run can only
    end between rounds.
    """

    def __init__(self, searches: Sequence[Search], tasks: Sequence[Task[None]]) -> None:
        self.searches = searches
        self.limits = searches[0].limits
        #: Set when the run is over.
        self.over = threading.Event()
        #: What a worker raised.
        self.error: BaseException | None = None
        #: Whether each search came to its own end.
        self.ended = [False] * len(searches)
        self._barrier = threading.Barrier(len(searches), self._end_round)
        self._threads = [
            threading.Thread(target=self._work, args=pair, name=f"optimkit-{pair[0].index}")
            for pair in zip(searches, tasks, strict=True)
        ]

    def start(self) -> None:
        if self.limits.reproducible:
            self._set_cap(1)
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """End the run and wait for every thread, which takes one slice."""
        self.over.set()
        self._barrier.abort()
        for thread in self._threads:
            if thread.ident is not None:
                thread.join()
        # The barrier refers back to the team, which would keep the problem's memory until a
        # garbage collection.
        self._barrier = threading.Barrier(1)

    def _work(self, search: Search, task: Task[None]) -> None:
        try:
            while not self.over.is_set():
                settled = search.incumbent.settled
                if settled and not self.limits.reproducible:
                    break
                if settled or self.ended[search.index] or search.steps >= search.step_cap:
                    self._barrier.wait()
                else:
                    self.ended[search.index] = next(task, True) is True
        except threading.BrokenBarrierError:
            pass
        except BaseException as error:
            self.error = error
        finally:
            self.over.set()

    def _end_round(self) -> None:
        cap = self.searches[0].step_cap
        settled = any(search.incumbent.settled for search in self.searches)
        if settled or all(self.ended) or cap >= self.limits.max_steps:
            self.over.set()
        else:
            self._set_cap(cap + cap // 8 + 1)

    def _set_cap(self, steps: int) -> None:
        for search in self.searches:
            search.step_cap = min(steps, self.limits.max_steps)
