"""Answers by enumeration, to check solvers against."""

import math
from itertools import islice, permutations, product

import numpy as np


def all_solutions(problem):
    """Every assignment of a Boolean problem or order of a TSP's cities, feasible or not."""
    if problem._is_ordering:
        yield from (np.array(order, np.int64) for order in permutations(range(problem.n)))
        return
    for bits in product((0, 1), repeat=problem.n):
        yield problem._from_bits(np.array(bits, np.uint8))


def brute_force(problem):
    """The best objective of a problem, or None if it is infeasible."""
    solutions = all_solutions(problem)
    if problem._is_ordering and getattr(problem, "closed", False):  # Rotations change nothing.
        solutions = islice(solutions, math.factorial(max(problem.n - 1, 0)))
    objectives = [problem.evaluate(s) for s in solutions if problem.is_feasible(s)]
    return (min if problem.sense == "min" else max)(objectives, default=None)
