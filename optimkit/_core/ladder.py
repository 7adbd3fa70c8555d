"""Placing temperatures so that neighbours exchange at a level rate."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def geometric(cold: float, hot: float, rungs: int) -> Floats:
    return cold * (hot / cold) ** (np.arange(rungs) / max(rungs - 1, 1))


def distances(accepted: NDArray[np.int64], attempts: int) -> Floats:
    """How far apart neighbouring rungs are, on a scale that adds up along the ladder.

    Where energies are Gaussian, the exchange rate is erfc(d) for a d that adds up. This inverts
    erfc(d) = exp(-1.1 d - 0.75 d^2), which is close enough.
    """
    surprise = -np.log((accepted + 0.5) / (attempts + 1))
    return (np.sqrt(1.21 + 3 * surprise) - 1.1) / 1.5


def levelled(ladder: Floats, gaps: Floats, rungs: int) -> Floats:
    """A ladder with the same ends and `rungs` rungs at equal distances, given today's `gaps`."""
    # A share of the mean keeps rungs in a frozen stretch, whose replicas may yet thaw.
    position = np.concatenate([[0], np.cumsum(gaps + 0.05 * gaps.mean())])
    return np.exp(np.interp(np.linspace(0, position[-1], rungs), position, np.log(ladder)))


def rounded(temperatures: Floats) -> Floats:
    """Temperatures cut to 16 bits, so that the last bits of exp and log, which differ between
    processors, cannot change a run."""
    mantissa, exponent = np.frexp(temperatures)
    return np.ldexp(np.rint(mantissa * 2**16) / 2**16, exponent)
