"""Broken constraints, as problems list them and results keep them."""

from collections.abc import Hashable
from typing import NamedTuple

from optimkit._core.problem import Objective

_SHOWN = 20


def subscripted(name: Hashable, subscript: tuple[Hashable, ...]) -> str:
    """A member as it is written: ``x[0, 'a']``."""
    return f"{name}[{', '.join(map(repr, subscript))}]" if subscript else str(name)


class Violation(NamedTuple):
    """A constraint that does not hold."""

    #: The name of the constraint, or of its array.
    name: Hashable
    #: Its index or label along each axis of that array.
    subscript: tuple[Hashable, ...]
    #: How far it is from holding.
    amount: Objective
    #: What each unit costs, or None if the constraint is hard.
    weight: Objective | None

    def __repr__(self) -> str:
        amount = f"{self.amount:.6g}" if isinstance(self.amount, float) else self.amount
        soft = "" if self.weight is None else f" (soft, weight {self.weight})"
        return f"{subscripted(self.name, self.subscript)} is off by {amount}{soft}"


class Violations(list[Violation]):
    """A list that prints a line for each violation."""

    def __repr__(self) -> str:
        lines = list(map(repr, self[:_SHOWN]))
        if len(self) > _SHOWN:
            lines.append(f"... and {len(self) - _SHOWN} more")
        return "[" + ",\n ".join(lines) + "]"
