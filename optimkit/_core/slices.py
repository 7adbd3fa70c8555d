"""Running a kernel in slices of a few milliseconds."""

from collections.abc import Generator
from time import perf_counter
from typing import TypeAlias, TypeVar

from optimkit._core._kernel import Kernel

T = TypeVar("T")

#: Work that yields every few milliseconds, so that the run loop can end it, and then returns a T.
Task: TypeAlias = Generator[None, None, T]

NO_STEP_LIMIT = 2**62
#: Very roughly, the seconds in a kernel's unit of work.
TICK = 1e-9
LONGEST_SLICE = 0.005
FIRST_SLICE_WORK = 100_000
MOST_SLICE_WORK = 100_000_000


def advance_for(kernel: Kernel, seconds: float, steps: int = NO_STEP_LIMIT) -> None:
    """Run one slice, and size the kernel's next one to take about `seconds`."""
    work = kernel.slice_work or FIRST_SLICE_WORK
    started = perf_counter()
    spent = kernel.advance(work, steps, 2 * seconds)
    taken = max(perf_counter() - started, 1e-7)
    if spent >= work or taken > seconds:
        # Growth is capped, since a slice that paused early looks faster than it was.
        kernel.slice_work = int(min(max(spent * seconds / taken, 1000), 2 * work, MOST_SLICE_WORK))


def complete(kernel: Kernel) -> Task[None]:
    """Run a kernel whose steps are not the solver's, such as a stage of set-up, to its end."""
    advance_for(kernel, LONGEST_SLICE)
    while not kernel.done:
        yield
        advance_for(kernel, LONGEST_SLICE)


def finish(task: Task[T]) -> T:
    """Run a task outside any run loop, and return its value."""
    while True:
        try:
            next(task)
        except StopIteration as end:
            return end.value
