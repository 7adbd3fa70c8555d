"""Which constraints a solution breaks."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimkit._core.problem import Objective
from optimkit._problems.programs.exact import SAFE_LIMIT
from optimkit._problems.programs.formulation import Formulation
from optimkit._problems.programs.names import subscripted

_SHOWN = 20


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


def find_violations(source: Formulation, columns: NDArray[Any]) -> Violations:
    """The constraints, hard and soft, that fail at these values of the columns, in order."""
    found = {}
    for rows in source.row_blocks:
        amounts, activities = rows.violations(columns), rows.activities(columns)
        for row in np.flatnonzero(amounts > rows.tolerances):
            amount = amounts[row].item()
            if rows is source.exact_rows:
                limits, activity = source.unrounded[:, row].tolist(), activities[row].item()
                if any(limit % 1 > 0 or SAFE_LIMIT < abs(limit) < np.inf for limit in limits):
                    amount = max(limits[0] - activity, activity - limits[1])
            index, weight = int(rows.indices[row]), rows.weights[row].item() or None
            found[index] = Violation(*source.names.locate(index), amount, weight)
    return Violations(found[index] for index in sorted(found))
