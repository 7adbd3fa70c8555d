"""What the problems over two-valued variables share."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from optimkit.core.problem import Problem, Solution
from optimkit.core.result import Result
from optimkit.core.slices import Task
from optimkit.problems._labels import as_mapping, in_label_order
from optimkit.problems._numbers import as_array, as_numbers
from optimkit.problems.energy import EnergyModel

if TYPE_CHECKING:
    from optimkit.problems.polynomial import Polynomial
    from optimkit.problems.quadratic import QUBO, Ising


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

    def to_qubo(self, *, penalty: float | None = None) -> "QUBO":
        """Return the problem as a `QUBO`, whose solutions `decode` maps back.

        Its first `n` variables are this problem's, with 1 for true and for spin +1. Terms of more
        than two variables add auxiliary ones after them. With those at their best, a feasible
        solution keeps its objective, negated if this problem is maximised.

        Parameters
        ----------
        penalty : int or float, optional
            The cost of each broken constraint. The default makes every optimum feasible, if any
            solution is.

        Returns
        -------
        QUBO

        Raises
        ------
        ValueError
            If integer weights cannot be kept exact.

        Examples
        --------
        >>> import optimkit as ok
        >>> problem = ok.IndependentSet([("a", "b"), ("b", "c")])
        >>> result = ok.Exhaustive().solve(problem.to_qubo())
        >>> result.objective, problem.decode(result)
        (-2, array([ True, False,  True]))
        """
        from optimkit.problems._conversion import to_qubo

        return to_qubo(self, penalty)

    def to_ising(self, *, penalty: float | None = None) -> "Ising":
        """Return the problem as an `Ising` model: `to_qubo`, with spin +1 for 1 and -1 for 0.

        Integer weights may become halves and quarters, which are exact floats.

        Examples
        --------
        >>> import optimkit as ok
        >>> ok.QUBO({(0, 1): 3}).to_ising().evaluate([1, 1])
        3.0
        """
        from optimkit.problems._conversion import to_ising

        return to_ising(self, penalty)

    def to_polynomial(
        self, *, domain: Literal["binary", "spin"] | None = None, penalty: float | None = None
    ) -> "Polynomial":
        """Return the problem as a `Polynomial`, whose solutions `decode` maps back.

        This is `to_qubo` with terms of any degree. Only a term that would multiply out to more
        than 1,024 monomials adds auxiliary variables.

        Parameters
        ----------
        domain : {"binary", "spin"}, optional
            By default ``"spin"`` for a problem over spins, and otherwise ``"binary"``.
        penalty : int or float, optional
            As for `to_qubo`.

        Returns
        -------
        Polynomial

        Examples
        --------
        >>> import optimkit as ok
        >>> ok.MaxSAT([[1, -2, -3]], [5]).to_polynomial().terms
        {(2, 3): 5, (1, 2, 3): -5}
        """
        from optimkit.problems._conversion import to_polynomial

        return to_polynomial(self, domain, penalty)

    def decode(self, solution: Any) -> Solution:
        """Map a solution of a converted problem back to this one. It need not be feasible.

        Parameters
        ----------
        solution : array_like, dict or Result
            Bits or spins, by index or by label, for what `to_qubo`, `to_ising`, `to_polynomial`
            or `optimkit.interop.to_dimod` returned. Auxiliary variables are dropped.

        Returns
        -------
        ndarray

        Examples
        --------
        >>> import optimkit as ok
        >>> ok.SAT([[1, 2, 3]]).decode([-1, 1, -1, -1])
        array([False,  True, False])
        """
        if isinstance(solution, Result):
            solution = solution.as_dict()
        if (by_label := as_mapping("solution", solution)) is not None:
            own = {label: by_label[label] for label in self.labels if label in by_label}
            solution = in_label_order("solution", own, self.labels)
        values = as_numbers("solution", solution)
        if values.ndim != 1 or len(values) < self.n:
            raise ValueError(f"solution must have {self.n} values or more, not {values.shape}")
        if not any(((values == 1) | (values == low)).all() for low in (0, -1)):
            raise ValueError("solution must hold bits of 0 or 1, or else spins of -1 or +1")
        return self._from_bits(((values[: self.n] == 1) ^ self._has_spins).view(np.uint8))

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
