"""The cheapest tour as two paths from city 0 that meet, by dynamic programming on subsets."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optimkit._core._kernel import Kernel
from optimkit._core.slices import Task, complete
from optimkit._forms.tours.graph import Nodes
from optimkit._forms.tours.units import BLOCK
from optimkit._solvers.tours.exact._held_karp import Layer
from optimkit._solvers.tours.exact.cities import FORBIDDEN, Cities

#: The costs of paths: a row for each last city, and a column for each set of one size before it.
Table: TypeAlias = NDArray[Any]
#: Runs a kernel to its end.
Runner: TypeAlias = Callable[[Kernel], Task[None]]


def table_bytes(cities: int, reversible: bool) -> int:
    """The most memory that the tables take at once."""
    between = max(cities - 2, 1)
    # The greatest binomial coefficient of m is just under 2^m / sqrt(m pi / 2).
    columns = (100 << between) // math.isqrt(15_707 * between)
    return 8 * (2 if reversible else 3) * (cities - 1) * columns


def cheapest_order(cities: Cities, run: Runner) -> Task[Nodes | None]:
    """The cities along a cheapest tour, or None if there is no tour."""
    costs, partners = _narrowed(cities.costs), cities.partners
    others = list(range(1, len(costs)))
    out_size, home_size = len(others) // 2, (len(others) - 1) // 2
    home, out = yield from _last_tables(costs, partners, others, out_size, run)
    if not np.array_equal(costs, costs.T):
        del home
        home = (yield from _last_tables(costs.T, partners, others, home_size, run))[1]
    elif home_size == out_size:
        home = out
    cost, row, column = yield from _cheapest_meeting(out, home)
    if cost >= _no_path(costs):
        return None
    meeting = others.pop(row)
    before = _subset(others, out_size, column)
    after = [city for city in others if city not in before]
    there = yield from _trace(costs, partners, before, meeting)
    back = yield from _trace(costs.T, partners, after, meeting)
    return np.array([0, *reversed(there), meeting, *back], np.int32)


def _narrowed(costs: NDArray[np.int64]) -> NDArray[Any]:
    """The costs in their greatest common unit, and in 32 bits if those hold every tour."""
    usable = costs < FORBIDDEN
    units = costs[usable] // max(np.gcd.reduce(costs[usable]), 1)
    small = int(units.max(initial=0)) * len(costs) < np.iinfo(np.int32).max // 2
    narrowed = np.empty(costs.shape, np.int32 if small else np.int64)
    narrowed[usable], narrowed[~usable] = units, _no_path(narrowed)
    return narrowed


def _no_path(costs: NDArray[Any]) -> int:
    """The cost that stands for no edge or path: the greatest of which two can be added."""
    return np.iinfo(costs.dtype).max // 2


def _last_tables(
    costs: NDArray[Any], partners: Nodes, cities: list[int], size: int, run: Runner
) -> Task[tuple[Table, Table]]:
    """The tables of the paths from city 0 through `size` - 1 and `size` of these cities."""
    count = len(cities)
    inner = np.ascontiguousarray(costs[np.ix_(cities, cities)])
    # A partner that is not among the cities gets a bit beyond theirs, and so can never come next.
    bits = {city: 1 << place for place, city in enumerate(cities)}
    masks = [{bits.get(p, 1 << count) for p in partners[city].tolist() if p > 0} for city in cities]
    fixed = np.array([sum(mask) for mask in masks], np.uint64)
    # Two arrays take turns, since fresh memory is slow to touch.
    widths = [math.comb(count - 1, through) for through in range(size + 1)]
    arrays = [np.empty(count * max(widths[turn::2], default=0), costs.dtype) for turn in (0, 1)]
    shorter = longer = costs[0, cities][:, None]
    for through in range(1, size + 1):
        shorter, longer = longer, arrays[through % 2][: count * widths[through]].reshape(count, -1)
        yield from run(Layer(inner, fixed, _no_path(costs), through, shorter, longer))
        yield
    return shorter, longer


def _cheapest_meeting(out: Table, home: Table) -> Task[tuple[int, int, int]]:
    """The least cost of two paths that make a tour, and the first one's row and column.

    As sets rise their complements fall, so each column goes with its mirror image.
    """
    best = _no_path(out), 0, 0
    for row, (there, back) in enumerate(zip(out, home[:, ::-1], strict=True)):
        for first in range(0, len(there), BLOCK):
            sums = there[first : first + BLOCK] + back[first : first + BLOCK]
            column = int(sums.argmin())
            best = min(best, (int(sums[column]), row, first + column))
            yield
    return best


def _subset(cities: list[int], size: int, column: int) -> list[int]:
    """The set of `size` of these cities that a column stands for."""
    members: list[int] = []
    for place in reversed(range(len(cities))):
        if column >= (without := math.comb(place, size - len(members))):
            members.append(cities[place])
            column -= without
    return members


def _trace(costs: NDArray[Any], partners: Nodes, cities: list[int], end: int) -> Task[list[int]]:
    """These cities, backwards along the cheapest path from city 0 through them to `end`.

    Their tables are gone, but for half the cities they take next to no time to make again.
    """
    left, path = list(cities), [end]
    while left:
        _, table = yield from _last_tables(costs, partners, left, len(left) - 1, complete)
        path.append(left.pop(np.argmin(table[:, 0] + costs[left, path[-1]])))
    return path[1:]
