"""Positive weights on the scales at which rounding goes wrong."""

import numpy as np


def big_m(rng, size):
    return np.where(rng.random(size) < 0.3, 10.0 ** rng.integers(5, 10), 0) + rng.random(size)


SCALES = {
    "small integers": lambda rng, size: rng.integers(1, 10, size),
    "near 2^60": lambda rng, size: 2**60 - rng.integers(0, 100, size),
    "floats": lambda rng, size: rng.random(size) + 1e-3,
    "1e-9": lambda rng, size: 1e-9 * (rng.random(size) + 1e-3),
    "big M": big_m,
    "whole big M": lambda rng, size: rng.integers(1, 10, size) + 10**15 * (rng.random(size) < 0.3),
    "18 decades": lambda rng, size: 10.0 ** rng.uniform(-9, 9, size),
    "nearly tied": lambda rng, size: 1 + 1e-6 * rng.random(size),
}
