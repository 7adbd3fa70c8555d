"""HiGHS's integer solver, as a task that takes turns.

It cannot be resumed once it has returned. So it runs in a thread that waits inside a callback
whenever it is not its turn, and the two threads never compute at once.
"""

import math
import threading
from collections.abc import Callable
from importlib import import_module
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.search import Search
from optimkit._core.slices import LONGEST_SLICE, Task
from optimkit._linear.highs import warm_starts_work
from optimkit._linear.program import Floats, Matrix
from optimkit._linear.warm import BINDING, sparse_parts

#: The seconds to wait for HiGHS to reach its next callback and stop: after Ctrl-C or a proof, and
#: past a time limit. If it takes longer, its thread ends by itself, after the run.
GRACE, OVERRUN = 0.15, 0.02
#: In a timed run, HiGHS goes on through the callbacks of this many seconds.
STRETCH = 0.003
#: A HiGHS that does not know one of these options ignores it.
NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


class IntegerProgram:
    """The least c x for x from 0 to `most`, within limits on A x, where some variables are whole.

    Nothing here is checked: the caller must say how far the `bound` can be trusted.
    """

    def __init__(
        self,
        costs: Floats,
        matrix: Matrix,
        limits: tuple[Floats, Floats],
        most: Floats,
        whole: NDArray[np.bool_],
    ) -> None:
        self.costs, self.matrix, self.limits = costs, matrix, limits
        self.most, self.whole = most, whole
        #: Whether HiGHS looks for solutions in searches of its own, which nothing interrupts.
        self.heuristics = True
        #: Infinite if there is no solution.
        self.bound = -math.inf
        self.nodes = 0
        #: Whether the search came to its end.
        self.finished = False
        self._solutions: list[Floats] = []
        self._waiting, self._resumed = threading.Semaphore(0), threading.Semaphore(0)
        self._stopped = self._ended = False
        self._callbacks, self._pause_at = 0, 0.0
        self._error: BaseException | None = None

    def solve(
        self,
        search: Search,
        take: Callable[[Floats], None],
        start: Floats | None = None,
        nodes: int | None = None,
    ) -> Task[None]:
        """Give each better solution to `take`. A step is the work between two callbacks."""
        options = {"time_limit": max(min(search.time_left(), 1e15), 0), "mip_rel_gap": 0.0}
        seed = search.seed() % 2**30
        thread = threading.Thread(
            target=self._work, args=(options, seed, start, nodes), name="optimkit-highs"
        )
        thread.start()
        try:
            while True:
                search.set_busy(True)
                while not self._waiting.acquire(timeout=LONGEST_SLICE):
                    yield
                search.set_busy(False)
                search.steps += max(self._callbacks, 1)
                self._callbacks = 0
                if self._error:
                    raise self._error
                while self._solutions:
                    take(self._solutions.pop(0))
                if self._ended:
                    return
                yield
                self._pause_at = 0 if search.limits.reproducible else perf_counter() + STRETCH
                self._resumed.release()
        finally:
            self._stopped = True
            self._resumed.release()
            search.set_busy(False)
            thread.join(min(GRACE, max(search.time_left(), 0) + OVERRUN))

    def _work(self, options: dict[str, Any], seed: int, start: Any, nodes: int | None) -> None:
        try:
            if warm_starts_work():
                self._run_binding(options | {"random_seed": seed}, start, nodes)
            else:
                self._run_public(options | ({} if nodes is None else {"node_limit": nodes}))
        except BaseException as error:
            self._error = error
        finally:
            self._ended = True
            self._waiting.release()

    def _run_binding(self, options: dict[str, Any], start: Any, nodes: int | None) -> None:
        binding = import_module(BINDING)
        highs, kinds, count = binding._Highs(), binding.cb.HighsCallbackType, len(self.costs)
        options = {"output_flag": False, "threads": 1, "mip_abs_gap": 0.0} | options
        options |= {} if nodes is None else {"mip_max_nodes": nodes}
        for name, value in (options | ({} if self.heuristics else NO_HEURISTICS)).items():
            highs.setOptionValue(name, value)
        columns = np.arange(count, dtype=np.int32)
        highs.addVars(count, np.zeros(count), self.most)
        highs.changeColsCost(count, columns, self.costs)
        highs.changeColsIntegrality(count, columns, self.whole.astype(np.uint8))
        highs.addRows(self.matrix.shape[0], *self.limits, *sparse_parts(self.matrix))
        if start is not None:
            highs.setSolution(count, columns, start)

        def callback(kind: int, message: str, told: Any, answer: Any, data: Any) -> None:
            if kind == int(kinds.kCallbackMipImprovingSolution):
                x = told.mip_solution
                self._solutions.append(np.array(x.to_array(count) if hasattr(x, "to_array") else x))
            else:
                self.bound, self.nodes = max(self.bound, told.mip_dual_bound), told.mip_node_count
            self._callbacks += 1
            if not self._stopped and (self._solutions or perf_counter() >= self._pause_at):
                self._waiting.release()
                self._resumed.acquire()
            answer.user_interrupt = self._stopped and kind == int(kinds.kCallbackMipInterrupt)

        highs.setCallback(callback, None)
        highs.startCallback(kinds.kCallbackMipInterrupt)
        highs.startCallback(kinds.kCallbackMipImprovingSolution)
        highs.run()
        status, statuses, info = highs.getModelStatus(), binding.HighsModelStatus, highs.getInfo()
        if highs.getSolution().value_valid:
            self._solutions.append(np.array(highs.getSolution().col_value))
        self.finished, self.nodes = (
            status in (statuses.kOptimal, statuses.kInfeasible),
            info.mip_node_count,
        )
        if self.finished:
            self.bound = info.mip_dual_bound if status == statuses.kOptimal else math.inf

    def _run_public(self, options: dict[str, Any]) -> None:
        """In one go, which nothing interrupts."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        keywords: dict[str, Any] = {
            "integrality": self.whole,
            "bounds": Bounds(0, self.most),
            "constraints": LinearConstraint(self.matrix, *self.limits),
            "options": options,
        }
        found: Any = milp(self.costs, **keywords)
        self._solutions += [found.x] * (found.x is not None)
        self.finished = found.status in (0, 2)
        if self.finished:
            self.bound = found.mip_dual_bound if found.status == 0 else math.inf
