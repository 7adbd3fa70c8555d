"""Seeded random instances of every problem family."""

from optimkit.generate._clauses import ksat, maxsat, planar_nae, xor_maxsat
from optimkit.generate._graphs import lattice_graph, random_graph, spin_glass
from optimkit.generate._planted import (
    Planted,
    planted_cover,
    planted_ksat,
    planted_spin_glass,
    planted_tour,
)
from optimkit.generate._tours import random_distances, random_points

__all__ = [
    "Planted",
    "ksat",
    "lattice_graph",
    "maxsat",
    "planar_nae",
    "planted_cover",
    "planted_ksat",
    "planted_spin_glass",
    "planted_tour",
    "random_distances",
    "random_graph",
    "random_points",
    "spin_glass",
    "xor_maxsat",
]
