"""From the arguments of a campaign to its jobs."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from optimkit._core.checks import check_count, check_number
from optimkit._core.frozen import Frozen
from optimkit._core.problem import Objective, Problem
from optimkit._core.solver import Solver
from optimkit._problems.labels import as_mapping
from optimkit._problems.modelling.model import Model
from optimkit._problems.numbers import is_collection
from optimkit.experiments._job import Job
from optimkit.experiments._table import Record
from optimkit.generate import Planted


def design(
    solvers: Any, instances: Any, seeds: Any, targets: Any, options: dict[str, Any]
) -> list[Job]:
    """The jobs, with the solvers taking turns so that a drift in speed favours none."""
    methods = {
        name: (_solve_function(solver), _describe(solver))
        for name, solver in _named("solvers", solvers, lambda _, s: _solver_name(s)).items()
    }
    cases = _named("instances", instances, lambda index, _: index)
    goals, seed_list = read_targets(targets, cases), _read_seeds(seeds)
    jobs = []
    for name, case in cases.items():
        problem = case.problem if isinstance(case, Planted) else case
        if isinstance(problem, Model):
            problem = problem.problem()
        if not isinstance(problem, Problem):
            raise TypeError(
                f"instance {name!r} must be a problem, such as ok.MaxCut(graph) or ok.read(path), "
                f"not {type(problem).__name__}"
            )
        target = goals.get(name, case.objective if isinstance(case, Planted) else None)
        keywords = options if target is None else options | {"target": target}
        shared = keywords | {"problem": _fingerprint(problem)}
        known: dict[str, Any] = {"n": problem.n, "sense": problem.sense, "target": target}
        for seed in seed_list:
            for solver, (solve, description) in methods.items():
                blank = Record(solver=solver, instance=name, seed=seed, **known)
                jobs.append(Job(solve, problem, keywords, blank, shared | {"solver": description}))
    return jobs


def read_targets(targets: Any, instances: Iterable[str]) -> dict[str, Objective]:
    """The targets by instance name, from one number, a list in order, a dict or a Series."""
    names = list(instances)
    if targets is None:
        return {}
    if (by_name := as_mapping("targets", targets)) is not None:
        given = {str(name): value for name, value in by_name.items()}
        if names and given and given.keys().isdisjoint(names):
            raise ValueError(f"targets names none of the instances, such as {names[0]!r}")
    else:
        values = list(targets) if is_collection(targets) else [targets] * len(names)
        if len(values) != len(names):
            raise ValueError(f"there are {len(names)} instances, but {len(values)} targets")
        given = dict(zip(names, values, strict=True))
    return {
        name: check_number(f"the target of {name!r}", value)
        for name, value in given.items()
        if value is not None
    }


def _named(what: str, items: Any, name_of: Callable[[int, Any], Any]) -> dict[str, Any]:
    """A dict, a Series, a list or a single item, as a dict by name."""
    if (by_name := as_mapping(what, items)) is not None:
        pairs = [(str(name), item) for name, item in by_name.items()]
    else:
        listed = items if is_collection(items) and not isinstance(items, Planted) else [items]
        pairs = [(str(name_of(index, item)), item) for index, item in enumerate(listed)]
    _check_distinct(what, [name for name, _ in pairs])
    return dict(pairs)


def _read_seeds(seeds: Any) -> list[int]:
    if not is_collection(seeds):
        return list(range(check_count("seeds", seeds, least=1)))
    listed = [check_count("each seed", seed) for seed in seeds]
    _check_distinct("seeds", listed)
    return listed


def _check_distinct(what: str, names: list[Any]) -> None:
    if not names:
        raise ValueError(f"{what} is empty")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{what} must be told apart, but {name!r} occurs {count} times")


def _solve_function(solver: Any) -> Any:
    if isinstance(solver, Solver):
        return solver.solve
    if isinstance(solver, type):
        raise TypeError(f"expected a solver, not its class: write {solver.__name__}()")
    if not callable(solver):
        raise TypeError(f"expected a solver such as ok.Borealis() or ok.solve, not {solver!r}")
    return solver


def _solver_name(solver: Any) -> str:
    return getattr(solver, "__name__", None) or _describe(solver).removesuffix("()")


def _describe(solver: Any) -> str:
    """The solver and its parameters, without the addresses that differ between processes."""
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(solver))


def _fingerprint(value: Any) -> str:
    """A digest of a problem's data. Labels change no run, and their text need not be stable."""
    digest = hashlib.sha256(type(value).__name__.encode())
    if isinstance(value, Frozen):
        for name, part in sorted(value.__getstate__().items()):
            if name != "labels":
                digest.update(f"{name}={_fingerprint(part)}".encode())
    elif isinstance(value, np.ndarray) and value.dtype != object:
        digest.update(f"{value.dtype.str}{value.shape}".encode())
        digest.update(value.tobytes())
    else:
        digest.update(
            _describe(value.tolist() if isinstance(value, np.ndarray) else value).encode()
        )
    return digest.hexdigest()[:16]
