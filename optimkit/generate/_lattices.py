"""The geometry of lattices. Sites are numbered in C order."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Self

import numpy as np

from optimkit._core.checks import check_choice, check_count, check_flag
from optimkit._problems.labels import check_size
from optimkit.generate._draws import Indices, Random, draw_subsets

DIMENSIONS = {"square": 2, "cubic": 3, "triangular": 2, "complete": 1}


@dataclass(frozen=True)
class Lattice:
    """A box of sites. The triangular lattice is the square one with the diagonals (1, 1)."""

    kind: str
    shape: tuple[int, ...]
    periodic: bool

    @classmethod
    def checked(cls, size: Any, kind: str, periodic: bool) -> Self:
        check_choice("lattice", kind, DIMENSIONS)
        dimension = DIMENSIONS[kind]
        sides = tuple(size) if np.ndim(size) else (size,) * dimension
        if len(sides) != dimension:
            raise ValueError(f"size must be one number or {dimension} for a {kind} lattice: {size}")
        shape = tuple(check_count("size", side, least=1) for side in sides)
        check_size(math.prod(shape))
        if check_flag("periodic", periodic) and kind != "complete" and min(shape) < 3:
            raise ValueError(
                f"a periodic lattice needs sides of at least 3, not {size}: pass periodic=False"
            )
        return cls(kind, shape, periodic)

    @property
    def n(self) -> int:
        return math.prod(self.shape)

    def edges(self) -> Indices:
        if self.kind == "complete":
            return np.column_stack(np.triu_indices(self.n, 1))
        steps = np.eye(len(self.shape), dtype=int).tolist() + [[1, 1]] * (self.kind == "triangular")
        return np.concatenate([self._placements([[0] * len(step), step]) for step in steps])

    def draw_faces(self, random: Random, count: int) -> Indices:
        """Random smallest loops, triangles or squares, each as its corners in order."""
        if min(self.shape) < (3 if self.kind == "complete" else 2):
            raise ValueError(f"a {self.kind} lattice of size {self.shape} has no loops")
        if self.kind == "complete":
            return draw_subsets(random, self.n, count, 3)
        outlines: list[Any] = [[(0, 0), (1, 1), (0, 1)], [(0, 0), (1, 1), (1, 0)]]
        if self.kind != "triangular":
            axes = np.eye(len(self.shape), dtype=int)
            outlines = [[0 * a, a, a + b, b] for a, b in combinations(axes, 2)]
        faces = np.concatenate([self._placements(outline) for outline in outlines])
        return faces[random.integers(len(faces), size=count)]

    def _placements(self, offsets: Any) -> Indices:
        """The sites under a figure, a row for each place where it fits."""
        sites = np.arange(self.n).reshape(self.shape)
        axes = tuple(range(sites.ndim))
        corners = np.stack([np.roll(sites, np.negative(step), axes) for step in offsets], axis=-1)
        if not self.periodic:
            corners = corners[tuple(map(slice, self.shape - np.max(offsets, axis=0)))]
        return corners.reshape(-1, len(offsets))
