"""Reading and writing text, and comparing programs by brute force."""

import io
from itertools import product

import optimkit as ok


def read(text, kind=None, **options):
    return ok.read(io.BytesIO(text if isinstance(text, bytes) else text.encode()), kind, **options)


def written(problem, format):
    """The file's text, or None if the format refuses the problem."""
    file = io.StringIO()
    try:
        ok.write(problem, file, format=format)
    except ValueError as error:
        if "cannot hold" not in str(error):
            raise
        return None
    return file.getvalue()


def without_note(text):
    return "".join(line for line in text.splitlines(True) if "optimkit:" not in line)


def feasible_costs(problem, n=None):
    """For each feasible setting of the first n variables, the best objective over the others."""
    domains, best = problem._formulation.domains, {}
    better = min if problem.sense == "min" else max
    ranges = map(range, domains.lowest.tolist(), (domains.highest + 1).tolist())
    for solution in product(*ranges):
        if problem.is_feasible(solution):
            cost = problem.evaluate(solution)
            best[solution[:n]] = better(cost, best.get(solution[:n], cost))
    return best
