"""How fast random instances are drawn."""

from functools import partial
from timeit import repeat

from harness import main, table

from optimkit import generate


def speed(quick: bool) -> None:
    m = 100_000 if quick else 1_000_000
    n, side = m // 4, round((m / 2) ** 0.5)
    calls = {
        "ksat": partial(generate.ksat, n, m),
        "ksat, even": partial(generate.ksat, n, m, even=True),
        "maxsat, weighted": partial(generate.maxsat, n, m, weights=(1, 10)),
        "planted_ksat": partial(generate.planted_ksat, n, m),
        "planar_nae": partial(generate.planar_nae, side, m),
        "random_graph": partial(generate.random_graph, n, m),
        "spin_glass": partial(generate.spin_glass, side),
    }
    rows = ([name, f"{min(repeat(call, number=1, repeat=3)):.2f}"] for name, call in calls.items())
    table(f"Drawing {m:,} clauses or edges, best of three", ["Generator", "Seconds"], rows)


if __name__ == "__main__":
    main({"speed": speed})
