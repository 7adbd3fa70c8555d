"""The one contract between an objective and a number that stands for it."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from optimkit._core.problem import Objective

#: A number that no operation rounds. Sums of float weights are Fractions, and of integers ints.
Exact: TypeAlias = int | Fraction
#: A float is within this share of the number that was rounded to it.
EPSILON = Fraction(1, 2**52)
_LARGEST = Fraction(sys.float_info.max)


def exactly(number: Objective) -> Exact:
    return Fraction(number) if isinstance(number, float) else number


def nearest(number: Exact) -> Objective:
    """The objective that `number` is the exact value of."""
    return number if isinstance(number, int) else float(min(max(number, -_LARGEST), _LARGEST))


@dataclass(frozen=True)
class ObjectiveMap:
    """From a *value*, a kernel's whole cost or a reduced problem's objective, to the objective.

    The objective is ``offset + unit * value``, give or take `error` and `relative_error` times the
    size of the product. Whoever rounds a weight must count it there: proofs rest on nothing else.
    """

    #: 1 if the objective is minimised, and -1 if it is maximised.
    sign: int
    #: Whether every objective is an integer.
    integral: bool
    offset: Exact = 0
    unit: Exact = 1
    error: Exact = 0
    relative_error: Exact = 0
    #: Whether the objective may also be worse by any amount, so that a value is only a bound.
    relaxed: bool = False
    #: Whether the values are those of only some solutions, so that no bound carries over.
    partial: bool = False
    #: If there are solutions that no value stands for: a bound on their objectives.
    beyond: Exact | None = None

    @property
    def exact(self) -> bool:
        return not (self.error or self.relative_error or self.relaxed)

    @property
    def _size(self) -> Exact:
        return max(self.unit, -self.unit)

    def then(self, inner: "ObjectiveMap") -> "ObjectiveMap":
        """The map from the values of `inner`, whose objectives are this one's values."""
        size, growth = self._size, 1 + self.relative_error
        return ObjectiveMap(
            self.sign,
            self.integral,
            self.offset + self.unit * inner.offset,
            self.unit * inner.unit,
            self.error
            + size
            * (inner.error * growth + self.relative_error * max(inner.offset, -inner.offset)),
            self.relative_error + inner.relative_error * growth,
            self.relaxed or inner.relaxed,
            self.partial or inner.partial or inner.beyond is not None,
            self.beyond,
        )

    def estimate(self, value: Objective, error: float = 0) -> tuple[Objective, float]:
        """The objective for a value that is itself within `error`, and by how much it may be off.

        That is infinite if the map is relaxed.
        """
        centre, radius = self._interval(value, error)
        if self.integral:
            return round(centre), math.inf if self.relaxed else math.ceil(radius) + (radius > 0)
        estimate = nearest(Fraction(centre))
        slack = float(nearest(Fraction(radius))) * (1 + 2**-50) + 2 * math.ulp(estimate)
        return estimate, math.inf if self.relaxed else slack

    def bound(self, value: Objective, error: float = 0) -> Objective:
        """The best objective that this value, or a worse one, can stand for."""
        if self.partial:
            return -self.sign * math.inf
        if abs(value) == math.inf:
            bound = value if self.unit > 0 else -value
        else:
            bound = self._rounded(*self._interval(value, error))
        if self.beyond is None:
            return bound
        return self.sign * min(self.sign * bound, self.sign * self._rounded(self.beyond, 0))

    def _rounded(self, centre: Exact, radius: Exact) -> Objective:
        if self.integral:
            return self.sign * math.ceil(self.sign * centre - radius)
        return nearest(Fraction(centre - self.sign * radius))

    def threshold(self, objective: Objective) -> Exact | float:
        """The worst value that can stand for `objective` or a better one."""
        if abs(objective) == math.inf:
            return objective if self.unit > 0 else -objective
        cost = exactly(self.sign * objective)
        # A sum up to half a step above a float still rounds to it.
        cost = math.floor(cost) if self.integral else cost + Fraction(math.ulp(objective)) / 2
        room = cost - self.sign * self.offset + self.error
        if self.relative_error:
            room = Fraction(room) / (1 - self.relative_error * (1 if room > 0 else -1))
        return (
            self.sign * self.unit * room
            if abs(self.unit) == 1
            else (Fraction(self.sign * room) / self.unit)
        )

    def _interval(self, value: Objective, error: float) -> tuple[Exact, Exact]:
        product = self.unit * exactly(value)
        radius = self.error + self.relative_error * max(product, -product)
        if error:
            radius += self._size * (1 + self.relative_error) * Fraction(error)
        return self.offset + product, radius
