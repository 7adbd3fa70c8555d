"""The exact least sum of tables over bits, with no code of the library's."""

from fractions import Fraction

import numpy as np

LIMB = 44


def least_sum(n, factors):
    """The least sum of ``table[bits of scope]`` over (scope, table), by eliminating in order.

    Tables hold integers or Fractions. Sums are kept in limbs of int64, the lowest first.
    """
    values = [Fraction(value) for _, table in factors for value in table.flat]
    scale = max(value.denominator for value in values)
    limbs = int(sum(map(abs, values)) * scale).bit_length() // LIMB + 1
    needed_until = np.arange(n)
    arriving = [[] for _ in range(n)]
    for scope, table in factors:
        arriving[max(scope)].append((scope, table))
        needed_until[list(scope)] = np.maximum(needed_until[list(scope)], max(scope))
    sums, live = np.zeros(limbs, np.int64), []
    for variable in range(n):
        sums, live = np.stack([sums, sums], axis=1), [variable, *live]
        for scope, table in arriving[variable]:
            whole = np.vectorize(lambda value: int(value * scale), otypes=[object])(table)
            split = [whole >> LIMB * i for i in range(limbs)]
            split = [limb % 2**LIMB for limb in split[:-1]] + split[-1:]
            ordered = np.array(split, np.int64).transpose(0, *(1 + np.argsort(scope)[::-1]))
            sums += ordered.reshape(limbs, *(2 if v in scope else 1 for v in live))
        for done in [v for v in live if needed_until[v] <= variable]:
            sums = _lesser(*np.moveaxis(sums, 1 + live.index(done), 0))
            live.remove(done)
    return Fraction(sum(int(limb) << LIMB * i for i, limb in enumerate(sums)), scale)


def _lesser(first, second):
    carry = 0
    for difference in first - second:
        carry = (difference + carry) >> LIMB
    return np.where(carry < 0, first, second)
