"""A bound on a linear program from any multipliers of its rows, however they were found."""

import math
from dataclasses import dataclass

import numpy as np

from optimkit._linear.program import Floats, Matrix


@dataclass(frozen=True)
class DualBound:
    #: No point within the rows costs less,
    bound: float
    #: and each variable adds at least the size of this for each unit by which it is away from its
    #: lower limit, if this is positive, or from its upper one.
    reduced_costs: Floats


def dual_bound(
    costs: Floats, matrix: Matrix, lower: Floats, upper: Floats, most: Floats, duals: Floats
) -> DualBound:
    """For variables from 0 to `most`. The rounding of these sums is allowed for, and that of each
    number given in its last place. With costs of 0, a positive bound shows infeasibility."""
    limits = np.where(duals > 0, lower, upper)
    duals = np.where(np.isfinite(limits) & np.isfinite(duals), duals, 0)
    paid = duals * np.where(duals, limits, 0)
    reduced = costs - duals @ matrix
    lengths = np.bincount(matrix.tocsr().indices, minlength=len(costs))
    noise = 2**-51 * (lengths + 2) * (np.abs(costs) + np.abs(duals) @ abs(matrix))
    terms = np.concatenate([paid, np.minimum(reduced - noise, 0) * most])
    bound = math.fsum(terms) - 2**-50 * math.fsum(np.abs(terms))
    return DualBound(bound, np.sign(reduced) * np.maximum(np.abs(reduced) - 2 * noise, 0))
