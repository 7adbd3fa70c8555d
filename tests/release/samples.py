"""What the files in this folder stand for. Commit 74ebbda, the first release, wrote them.

Users have such files and programs. Never write them again to mend a test: mend the library.
"""

import inspect
from enum import Enum
from types import ModuleType

import optimkit as ok
from tests.version_1 import PROBLEMS

#: Every solver of the release, with parameters other than its defaults, and a problem for it.
SOLVERS = {
    "Borealis": (ok.Borealis(t_min=0.1, cluster_moves=True), "ising"),
    "preset": (ok.Borealis.preset("nae", sweeps=20), "nae"),
    "ParallelTempering": (ok.ParallelTempering(temperatures=[1, 2]), "polynomial"),
    "SimulatedAnnealing": (ok.SimulatedAnnealing(replicas=1), "cut"),
    "Exhaustive": (ok.Exhaustive(), "qubo"),
    "NuMVC": (ok.NuMVC(samples=5), "cover"),
    "CDCL": (ok.CDCL(assumptions=[2]), "sat"),
    "CoreGuided": (ok.CoreGuided(shrink=False), "maxsat"),
    "DPLL": (ok.DPLL(branching="dlis"), "xor"),
    "HammingBall": (ok.HammingBall(radius=2), "sat"),
    "FirstImprovement": (ok.FirstImprovement(max_tries=2), "maxsat"),
    "SteepestAscent": (ok.SteepestAscent(width=2), "maxsat"),
    "CompoundSearch": (ok.CompoundSearch(lives=1), "maxsat"),
    "WalkSAT": (ok.WalkSAT(p=0.4), "sat"),
    "Novelty": (ok.Novelty(p=0.4), "sat"),
    "NoveltyPlusPlus": (ok.NoveltyPlusPlus(dp=0.1), "sat"),
    "ProbSAT": (ok.ProbSAT(cb=2.3), "sat"),
    "GSAT": (ok.GSAT(p=0.1), "sat"),
    "CCLS": (ok.CCLS(p=0.3), "maxsat"),
    "default CCLS": (ok.CCLS(), "maxsat"),
    "ClauseWeighting": (ok.ClauseWeighting(samples=9), "maxsat"),
    "TwoOpt": (ok.TwoOpt(candidates=5), "points"),
    "LinKernighan": (ok.LinKernighan(depth=3), "points"),
    "EdgeAssembly": (ok.EdgeAssembly(population=5), "points"),
    "HeldKarp": (ok.HeldKarp(max_memory=1e6), "matrix"),
    "BranchAndBound": (ok.BranchAndBound(bound="mst"), "matrix"),
    "BranchAndCut": (ok.BranchAndCut(combs=False), "matrix"),
}


def campaigns(journal):
    """Run each solver on its problem, all into one journal."""
    return [
        ok.experiments.run({name: solver}, {case: PROBLEMS[case]}, max_steps=50, journal=journal)
        for name, (solver, case) in SOLVERS.items()
    ]


def public_names(module=ok, prefix=""):
    for name in module.__all__:
        value = getattr(module, name)
        if isinstance(value, ModuleType):
            yield from public_names(value, f"{name}.")
        elif not name.startswith("__"):
            yield prefix + name, value


def interface():
    """Each public name and member, with its parameters if it is called."""
    described = {}
    for name, value in public_names():
        is_enum = isinstance(value, type) and issubclass(value, Enum)
        described[name] = None if is_enum else parameters(value)
        ours = [c for c in getattr(value, "__mro__", ()) if c.__module__.startswith("optimkit")]
        for owner in ours:
            for member in [*vars(owner), *inspect.get_annotations(owner)]:
                if not member.startswith("_"):
                    described[f"{name}.{member}"] = parameters(getattr(value, member, None))
    return described


def parameters(value):
    """Rows of name, kind and default, or None for what is not called."""
    if not callable(value):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(value).parameters.values()
    ]
