"""The dimod sampler against dwave-samplers' annealer, on generated models."""

from collections import defaultdict
from collections.abc import Iterator
from time import process_time

import dimod
import networkx as nx
import numpy as np
from dimod_families import families
from dwave.samplers import SimulatedAnnealingSampler
from harness import main, table

import optimkit as ok


def tour_model(cities: int, rng: np.random.Generator) -> dimod.BQM:
    """A bit for each city at each place in the tour, with the constraints as penalties."""
    distances = ok.TSP.from_points(rng.random((cities, 2))).to_matrix()
    same, following = np.eye(cities), np.roll(np.eye(cities), 1, axis=1)
    clashes = np.kron(same, 1 - same) + np.kron(1 - same, same) - 2 * np.eye(cities**2)
    return dimod.BQM(np.kron(distances, following) + clashes, "BINARY", offset=2 * cities)


def models() -> Iterator[tuple[str, dimod.BQM]]:
    rng = np.random.default_rng(0)
    cube = nx.convert_node_labels_to_integers(nx.grid_graph([10] * 3, periodic=True))
    yield "10x10x10, ±1", dimod.generators.ran_r(1, cube, seed=0)
    couplings = {edge: rng.normal() for edge in cube.edges}
    yield "10x10x10, Gaussian", dimod.BQM.from_ising({}, couplings)
    yield "Complete, 300, ±1", dimod.generators.ran_r(1, 300, seed=0)
    graph = nx.gnm_random_graph(500, 2500, seed=0)
    yield "Independent set, 500", ok.interop.to_dimod(ok.IndependentSet(graph))
    yield "Tour, 12 cities", tour_model(12, rng)


def reads(quick: bool) -> None:
    def rows() -> Iterator[list[object]]:
        for name, bqm in models():
            for count in 1, 64 if quick else 128:
                seconds, energies = [], []
                for sampler in ok.interop.SimulatedAnnealingSampler(), SimulatedAnnealingSampler():
                    started = process_time()
                    sampleset = sampler.sample(bqm, num_reads=count, seed=0)
                    seconds.append(f"{1000 * (process_time() - started):.0f}")
                    energies.append(f"{sampleset.record.energy.mean():.5g}")
                yield [name, count, *seconds, *energies]

    header = ["Model", "Reads", "ms", "dwave ms", "Mean energy", "dwave mean energy"]
    table("Reads of 1,000 sweeps at the default temperatures, in processor time", header, rows())


def generators(quick: bool) -> None:
    samplers = ok.interop.SimulatedAnnealingSampler(), SimulatedAnnealingSampler()
    seeds = range(10, 11 if quick else 15)
    runs = defaultdict(list)
    for seed in seeds:
        for name, bqm in families(seed):
            ours, theirs = (
                sampler.sample(bqm, num_reads=64, seed=seed).record.energy.round(6)
                for sampler in samplers
            )
            wins = (np.sign(theirs - ours[:, None]).mean() + 1) / 2
            medians, bests = (np.median(ours), np.median(theirs)), (ours.min(), theirs.min())
            runs[name].append([wins, *medians, *bests, *(one_read(s, bqm) for s in samplers)])

    def rows() -> Iterator[list[object]]:
        for name, figures in runs.items():
            wins, *energies, ours, theirs = np.mean(figures, axis=0)
            shown = (f"{energy:.5g}" for energy in energies)
            yield [name, f"{100 * wins:.0f}", *shown, f"{ours:.1f}", f"{theirs:.1f}"]

    header = ["Family", "Wins %", "Median", "dwave", "Best", "dwave", "One read, ms", "dwave"]
    table(f"64 reads of 1,000 sweeps: means over {len(seeds)} seeds", header, rows())


def one_read(sampler: dimod.Sampler, bqm: dimod.BQM) -> float:
    """Milliseconds of processor time."""
    started = process_time()
    sampler.sample(bqm, seed=0)
    return 1000 * (process_time() - started)


if __name__ == "__main__":
    main({"reads": reads, "generators": generators}, "dimod", "dwave-samplers")
