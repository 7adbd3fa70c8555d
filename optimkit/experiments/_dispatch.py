"""Handing jobs to an executor, and calling them off."""

import atexit
import os
import tempfile
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from optimkit.experiments._job import Job
from optimkit.experiments._table import Record

#: Enough to fill a large cluster, without sending it a copy of a problem for every run at once.
MOST_SUBMITTED = 4096
#: Seconds between looks at Ctrl-C, which cannot break a wait on every system.
PATIENCE = 0.1


class Dispatch:
    """Runs jobs on an executor, and passes each record to `keep`, in the caller's thread."""

    def __init__(self, executor: Executor, keep: Callable[[Job, Record], None]) -> None:
        self.executor = executor
        self.keep = keep
        self.submitted: dict[Future[Record | None], Job] = {}
        self.done: SimpleQueue[Future[Record | None]] = SimpleQueue()
        #: An executor cannot stop a call that has begun, so each job watches for this file.
        self.stop_file = Path(tempfile.gettempdir(), f"optimkit-stop-{os.urandom(8).hex()}")

    def run(self, jobs: Iterable[Job]) -> None:
        """Raises KeyboardInterrupt if Ctrl-C reaches this thread or a worker."""
        waiting = deque(jobs)
        try:
            while waiting or self.submitted:
                if waiting and self.done.empty() and len(self.submitted) < MOST_SUBMITTED:
                    self._submit(waiting.popleft())
                    continue
                with suppress(Empty):
                    if not self._collect(self.done.get(timeout=PATIENCE)):
                        raise KeyboardInterrupt
        except BaseException as error:
            self._call_off()
            if isinstance(error, KeyboardInterrupt):
                self._salvage()
            raise

    def _submit(self, job: Job) -> None:
        try:
            future = self.executor.submit(job.execute, str(self.stop_file))
        except Exception as error:  # The executor is broken, or cannot send this job.
            self.keep(job, job.failure(error))
        else:
            self.submitted[future] = job
            future.add_done_callback(self.done.put)

    def _collect(self, future: Future[Record | None]) -> bool:
        """Keep the record of a future that is done; return False if it was interrupted."""
        job = self.submitted[future]
        try:
            record = future.result()
        except Exception as error:
            record = job.failure(error)
        if record is not None:
            self.keep(job, record)
        del self.submitted[future]
        return record is not None

    def _call_off(self) -> None:
        with suppress(OSError):
            self.stop_file.touch()
            # Workers may look for it for as long as their executor lives.
            atexit.register(self.stop_file.unlink, missing_ok=True)
        for future in reversed(self.submitted):
            future.cancel()

    def _salvage(self) -> None:
        """Keep the runs that had finished. An error now is more likely Ctrl-C's than the run's."""
        for future in list(self.submitted):
            if future.done() and not future.cancelled() and future.exception() is None:
                self._collect(future)
