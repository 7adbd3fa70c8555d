"""The unit in which distances become the kernels' 64-bit integer costs.

Integer costs make every gain exact, so a search cannot cycle or drift. Integer distances lose
nothing. Float distances keep 58 bits for a whole tour, about what a float holds of its length.
"""

from collections.abc import Iterator
from fractions import Fraction

from optimkit._core.objective_map import Exact, ObjectiveMap
from optimkit._problems.tsp import TSP

#: No tour costs more than this.
LONGEST_TOUR = 2**58
#: The entries of a matrix that NumPy handles in one time slice.
BLOCK = 200_000
#: A float distance, as the kernels compute it, is within this share of the problem's own.
FLOAT_ERROR = Fraction(1, 2**49)


def power_for(total: float | Exact) -> int:
    """The power of two that takes `total` up to about LONGEST_TOUR."""
    room = LONGEST_TOUR / Fraction(total or 1)
    return room.numerator.bit_length() - room.denominator.bit_length() - 1


def length_map(problem: TSP, power: int, offset: Exact = 0, error: Exact = 0) -> ObjectiveMap:
    """For costs that are distances times 2^`power`, rounded down, with `offset` left out."""
    unit = Fraction(2) ** -power
    if problem._integral and power >= 0:
        return ObjectiveMap(1, True, offset, unit)
    half = (problem.n + 1) * unit / 2
    # The very smallest floats are evenly spaced, so their error is not relative.
    error += half + Fraction(problem.n, 2**1074)
    relative = 0 if problem._integral and problem.matrix is not None else FLOAT_ERROR
    return ObjectiveMap(1, problem._integral, offset + half, unit, error, relative)


def blocks(rows: int, width: int) -> Iterator[slice]:
    height = max(BLOCK // width, 1)
    return (slice(first, min(first + height, rows)) for first in range(0, rows, height))
