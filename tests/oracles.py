"""Answers by enumeration, to check solvers against."""

import math
from itertools import islice, permutations, product

import numpy as np

import optimkit as ok
from optimkit._problems.programs.program import Program
from tests.problems.programs.strategies import all_solutions as program_solutions


def all_solutions(problem):
    """Every assignment of a problem's variables, or every order of its items, feasible or not."""
    if problem._is_ordering or isinstance(problem, ok.QAP):
        yield from (np.array(order, np.int64) for order in permutations(range(problem.n)))
        return
    if isinstance(problem, Program):
        yield from (np.array(solution) for solution in program_solutions(problem))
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
