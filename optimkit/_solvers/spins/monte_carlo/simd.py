"""Choosing the lane kernel for this processor."""

import os
from importlib import import_module
from importlib.util import find_spec

from optimkit._forms.energy._fields import FieldModel
from optimkit._solvers.spins.monte_carlo._replicas import Replicas, processor_has

#: Fastest first.
INSTRUCTION_SETS = ("avx512", "avx2", "baseline", "plain")


def available() -> list[str]:
    """The instruction sets that this build has and this processor runs, fastest first."""
    return [
        name
        for name in INSTRUCTION_SETS
        if processor_has(name) and find_spec(f"{__package__}._sweep_{name}")
    ]


def choose(wanted: str) -> str:
    """The instruction set that a value of ``OPTIMKIT_SIMD`` asks for."""
    name, usable = wanted.strip().lower().replace("-", ""), available()
    if name in ("", "auto"):
        return usable[0]
    name = "baseline" if name == "sse2" else name
    if name not in usable:
        cause = "is not available here" if name in INSTRUCTION_SETS else "is not known"
        raise ValueError(f"OPTIMKIT_SIMD={wanted} {cause}; choose from {', '.join(usable)}")
    return name


INSTRUCTION_SET = choose(os.environ.get("OPTIMKIT_SIMD", ""))
KERNEL = import_module(f"{__package__}._sweep_{INSTRUCTION_SET}")


def new_replicas(fields: FieldModel, blocks: int, seed: int) -> Replicas:
    return KERNEL.LaneReplicas(fields, blocks, seed)
