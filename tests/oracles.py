"""Answers by enumeration, to check solvers against."""

from itertools import product

import numpy as np


def all_solutions(problem):
    """Every assignment of a Boolean problem, feasible or not."""
    for bits in product((0, 1), repeat=problem.n):
        yield problem._from_bits(np.array(bits, np.uint8))


def brute_force(problem):
    """The best objective of a Boolean problem, or None if it is infeasible."""
    objectives = [problem.evaluate(s) for s in all_solutions(problem) if problem.is_feasible(s)]
    return (min if problem.sense == "min" else max)(objectives, default=None)
