"""ok.solve beside another version of optimkit, in turns, on instances of every family.

Set OPTIMKIT_BASELINE to a checkout of that version whose extensions are built in place.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from statistics import median

from harness import instances, main, table

#: Runs in a new interpreter, and prints the objective and the seconds of each seed.
RUN = """
import sys, time
import scipy.optimize, scipy.sparse.csgraph
import optimkit as ok
path, kind, seconds, target, seeds = sys.argv[1:]
for seed in range(int(seeds)):
    problem = ok.read(path, getattr(ok, kind))
    result = ok.solve(problem, time_limit=float(seconds), target=eval(target), rng=seed)
    print(result.objective, result.elapsed)
"""
#: Instances that end at their known value, at a proof, and at the time limit.
TO_VALUE = (
    "gset/G1.",
    "gset/G43.",
    "spin-glass-torus/t3g7",
    "qubo-beasley/bqp500-1.",
    "cover-bhoslib/frb35-17-1",
    "clique-dimacs/brock200_2",
    "maxsat-ms-max3sat/",
    "maxsat-wpms-auctions/",
    "tsplib/pr1002.",
    "tsplib-asymmetric/ftv170",
)
TO_PROOF = (
    "cover-networks/power",
    "maxsat-structured/d10",
    "tsplib/kroA200.",
    "tsplib/lin318.",
    "tsplib/si175",
)
TO_LIMIT = (
    "gset/G55",
    "gset/G81",
    "chimera/chimera2048",
    "maxsat-structured/scpcyc10",
    "tsplib/fnl4461",
)


def runs(prefixes: tuple[str, ...], seconds: float, seeds: int, *, aim: bool) -> Iterator[list]:
    """For the first instance of each prefix: its name, and each version's medians."""
    for instance in (found[0] for prefix in prefixes if (found := instances(prefix))):
        row: list[object] = [instance.name]
        for path in os.environ["OPTIMKIT_BASELINE"], "":
            arguments = instance.path, instance.kind, seconds, aim * repr(instance.value) or None
            output = subprocess.check_output(
                [sys.executable, "-P", "-c", RUN, *map(str, arguments), str(seeds)],
                env=os.environ | {"PYTHONPATH": path},
            )
            objectives, times = zip(
                *(map(float, x.split()) for x in output.splitlines()), strict=True
            )
            row += f"{median(objectives):.10g}", f"{median(times):.3f}"
        yield row


def compare(quick: bool) -> None:
    header = "Instance", "Baseline", "Seconds", "This version", "Seconds"
    seeds = 3 if quick else 9
    table("To the known value", header, runs(TO_VALUE, 5, seeds, aim=True))
    table("To a proof", header, runs(TO_PROOF, 20, 3, aim=False))
    table("In 2 s", header, runs(TO_LIMIT, 2, 3, aim=False))


if __name__ == "__main__":
    if not os.environ.get("OPTIMKIT_BASELINE"):
        sys.exit(__doc__)
    main({"compare": compare})
