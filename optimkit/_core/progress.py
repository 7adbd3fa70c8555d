"""A one-line progress bar, redrawn in place in a terminal or a notebook."""

import math
import sys
from time import perf_counter


class ProgressBar:
    """Writes to standard error, at most ten times a second."""

    WIDTH = 20

    def __init__(self, title: str) -> None:
        self.title = title
        self._drawn_at = -math.inf
        self._length = 0

    def due(self) -> bool:
        return perf_counter() - self._drawn_at >= 0.1

    def draw(self, fraction: float | None, text: str, *, last: bool = False) -> None:
        """Show `fraction` done, or a moving mark if the end is not known."""
        self._drawn_at = perf_counter()
        if fraction is None:
            bar, share = " " * (int(self._drawn_at * 10) % (self.WIDTH - 2)) + "###", ""
        else:
            fraction = min(fraction, 1)
            bar, share = "#" * round(fraction * self.WIDTH), f" {fraction:4.0%}"
        line = f"{self.title} [{bar:{self.WIDTH}}]{share} {text}"
        print(
            "\r" + line.ljust(self._length), end="\n" if last else "", file=sys.stderr, flush=True
        )
        self._length = len(line)
