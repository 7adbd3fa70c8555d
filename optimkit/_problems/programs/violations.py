"""Which constraints a solution breaks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._core.violations import Violation, Violations
from optimkit._problems.programs.exact import SAFE_LIMIT
from optimkit._problems.programs.formulation import Formulation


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
