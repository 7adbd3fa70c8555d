"""What the problems over two-valued variables share."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from optimkit.core.problem import Problem, Solution
from optimkit.core.slices import Task
from optimkit.problems._labels import in_label_order
from optimkit.problems._numbers import as_array, as_numbers
from optimkit.problems.energy import EnergyModel


class BooleanProblem(Problem):
    """A problem whose variables take two values, and which lowers to an energy model."""

    _dtype: ClassVar[type] = np.bool_

    @property
    def _has_spins(self) -> bool:
        """Whether the values are +1 for bit 0 and -1 for bit 1, rather than the bits themselves.

        A product of spins is then 1 - 2 * (the parity of their bits).
        """
        return False

    @abstractmethod
    def _lower(self) -> Task[EnergyModel]:
        """Build the energy model that has this problem's objective and feasible states."""

    def is_feasible(self, solution: Any) -> bool:
        """Return whether `solution` meets every constraint. Here there are none."""
        self._as_solution(solution)
        return True

    def _from_bits(self, bits: NDArray[np.uint8]) -> Solution:
        """The solution, a new array, that a state of the energy model stands for."""
        values: Solution = np.array(bits, dtype=self._dtype)
        return 1 - 2 * values if self._has_spins else values

    def _to_bits(self, solution: Solution) -> NDArray[np.uint8]:
        """The state of the energy model, a new array, that stands for `solution`."""
        return (np.asarray(solution) == (-1 if self._has_spins else 1)).view(np.uint8)

    def _as_solution(self, solution: Any, name: str = "solution") -> Solution:
        if not isinstance(solution, np.ndarray):
            solution = in_label_order(name, solution, self.labels)
        values = as_array(name, solution)
        if values.shape != (self.n,):
            found = len(values) if values.ndim == 1 else f"shape {values.shape}"
            raise ValueError(f"{name} must have length {self.n}, one per variable, not {found}")
        if values.dtype.kind not in "biuf":
            values = as_numbers(name, values)
        if values.dtype.kind != "b" or self._has_spins:
            valid = (values == 1) | (values == (-1 if self._has_spins else 0))
            if not valid.all():
                allowed = "spins of -1 or +1" if self._has_spins else "0 or 1 (False or True)"
                index = int(valid.argmin())
                raise ValueError(
                    f"{name} must hold {allowed}, but {name}[{index}] is {values[index]}"
                )
        return values.astype(self._dtype)

    def _plain_solution(self) -> Solution:
        return self._from_bits(np.zeros(self.n, np.uint8))
