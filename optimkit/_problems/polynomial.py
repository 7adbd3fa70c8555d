"""Polynomials of any degree over bits or spins."""

from collections.abc import Hashable
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from optimkit._core.checks import check_choice
from optimkit._core.objective_map import exactly, nearest
from optimkit._core.problem import Objective
from optimkit._core.slices import Task
from optimkit._problems.boolean import BooleanProblem
from optimkit._problems.conversion import Expansion
from optimkit._problems.energy import EnergyModel
from optimkit._problems.labels import index_names
from optimkit._problems.numbers import (
    as_vector,
    exact_sum,
    is_collection,
    least_magnitude,
    merge_repeats,
    weighted_sum,
)
from optimkit._problems.rows import count_in_rows, row_chunks, sort_rows, starts_of
from optimkit._problems.terms import TermsBuilder


class Polynomial(BooleanProblem):
    """Find the least value of a polynomial of any degree in bits or in spins.

    A solution is an int8 array of 0 and 1, or of -1 and +1.

    Parameters
    ----------
    terms : dict or iterable of pairs
        ``{(i, j, k, ...): coefficient}``. The key ``()`` is a constant. Terms over the same
        variables add up, and a variable may repeat in a term: ``x * x = x`` and ``s * s = 1``.
    domain : {"binary", "spin"}, default "binary"
        Whether the variables are 0 or 1, or -1 or +1.
    labels : sequence, optional
        All the variables, in order. By default integers from 0 up are indices, and other
        variables are sorted.

    Attributes
    ----------
    domain : str
    offset : int or float
        The constant term.

    Examples
    --------
    >>> import optimkit as ok
    >>> problem = ok.Polynomial({(0, 1, 2): -3, (0,): 1, (): 10})
    >>> problem.evaluate([1, 1, 1])
    8
    >>> ok.Polynomial({("a", "b", "c"): 2}, domain="spin").evaluate([1, -1, 1])
    -2
    """

    domain: Literal["binary", "spin"]
    offset: Objective
    #: Term t is ``_coefficients[t]`` times ``_variables[_starts[t]:_starts[t + 1]]``.
    _starts: NDArray[np.int64]
    _variables: NDArray[np.int32]
    _coefficients: NDArray[Any]
    _dtype = np.int8

    def __init__(
        self, terms: Any, *, domain: Literal["binary", "spin"] = "binary", labels: Any = None
    ) -> None:
        check_choice("domain", domain, ("binary", "spin"))
        products, coefficients = _read_terms(terms)
        names = [name for product in products for name in product]
        variables, labels = index_names("variable", names, labels=labels)
        degrees = np.fromiter(map(len, products), np.int64, len(products))
        degrees, variables = sort_rows(degrees, variables, cancel=domain == "spin")
        self._set(n=len(labels), labels=labels, domain=domain)
        self._set(offset=weighted_sum(np.sort(coefficients[degrees == 0])))
        degrees, variables, coefficients = _collect_like_terms(degrees, variables, coefficients)
        self._set(_starts=starts_of(degrees), _variables=variables, _coefficients=coefficients)

    @classmethod
    def _of_distinct_terms(cls, n: int, starts: Any, variables: Any, coefficients: Any) -> Self:
        """Wrap arrays that a solver made, unchecked: a polynomial over bits, with no constant."""
        problem = cls.__new__(cls)
        problem._set(n=n, labels=range(n), domain="binary", offset=weighted_sum(coefficients[:0]))
        problem._set(_starts=starts, _variables=variables, _coefficients=coefficients)
        return problem

    @classmethod
    def _from_expansion(cls, expansion: Expansion, spins: bool) -> Self:
        terms = [
            term
            for variables, coefficients in expansion.by_degree.values()
            for term in zip(variables.tolist(), coefficients.tolist(), strict=True)
        ]
        indices = range(len(expansion.labels))
        polynomial = cls(terms, domain="spin" if spins else "binary", labels=indices)
        polynomial._set(labels=expansion.labels)
        return polynomial

    @property
    def terms(self) -> dict[tuple[Hashable, ...], Objective]:
        """The polynomial with like terms collected, as a new dict by label."""
        terms: dict[tuple[Hashable, ...], Objective] = {(): self.offset} if self.offset else {}
        names = tuple(self.labels[variable] for variable in self._variables.tolist())
        spans = pairwise(self._starts.tolist())
        for (first, end), coefficient in zip(spans, self._coefficients.tolist(), strict=True):
            terms[names[first:end]] = terms.get(names[first:end], 0) + coefficient
        return terms

    @property
    def _has_spins(self) -> bool:
        return self.domain == "spin"

    def evaluate(self, solution: Any) -> Objective:
        """Return the value of the polynomial at `solution`."""
        not_one = self._as_solution(solution) != 1
        products = np.empty(len(self._coefficients), np.int8)
        for part, degrees, variables in row_chunks(self._starts, self._variables):
            counts = count_in_rows(degrees, not_one.take(variables))
            products[part] = 1 - 2 * (counts & 1) if self._has_spins else counts == 0
        return nearest(exactly(self.offset) + exact_sum(self._coefficients, products))

    def _plain_bound(self) -> Objective:
        coefficients = self._coefficients
        factors = -np.sign(coefficients) if self._has_spins else coefficients < 0
        return nearest(exactly(self.offset) + exact_sum(coefficients, factors))

    def _least_weight(self) -> float:
        return least_magnitude(self._coefficients)

    def _lower(self) -> Task[EnergyModel]:
        spins, coefficients = self._has_spins, self._coefficients
        terms = TermsBuilder(
            len(coefficients), len(self._variables), coefficients.dtype, parity=spins
        )
        offset, symmetric = exactly(self.offset), spins
        for part, degrees, variables in row_chunks(self._starts, self._variables):
            terms.add(degrees, 2 * variables, -coefficients[part] if spins else coefficients[part])
            if spins:
                offset += exact_sum(coefficients[part])
                symmetric = symmetric and not (degrees & 1).any()
            yield
        return EnergyModel(self.n, terms.build(), (), offset, 2 if spins else 1, symmetric)

    def __repr__(self) -> str:
        return f"Polynomial(n={self.n}, terms={len(self._coefficients)}, domain={self.domain!r})"


def _read_terms(terms: Any) -> tuple[list[Any], NDArray[Any]]:
    """The variables of each term, and the coefficients."""
    if not is_collection(terms):
        raise TypeError(f"terms must be a dict such as {{(0, 1): 2}}, not {type(terms).__name__}")
    items = list(terms.items() if hasattr(terms, "items") else terms)
    for item in items:
        if not isinstance(item, tuple | list) or len(item) != 2:
            raise ValueError(f"a term must be a pair (variables, coefficient), not {item!r}")
        if not isinstance(item[0], tuple | list | frozenset | set | range | np.ndarray):
            raise TypeError(f"the variables of a term must be a tuple: write ({item[0]!r},)")
    return [item[0] for item in items], as_vector("coefficients", [item[1] for item in items])


def _collect_like_terms(
    degrees: NDArray[Any], variables: NDArray[np.int32], coefficients: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[np.int32], NDArray[Any]]:
    """Sort the terms by degree and variables, add up equal ones, and leave out constants."""
    starts = starts_of(degrees)
    groups = [(degrees[:0], variables[:0], coefficients[:0])]
    for degree in np.flatnonzero(np.bincount(degrees)[1:]) + 1:
        members = np.flatnonzero(degrees == degree)
        table = variables[starts[members, None] + np.arange(degree)]
        order = np.lexsort((coefficients[members], *table.T[::-1]))
        table = table[order]
        is_first = np.concatenate(([True], (table[1:] != table[:-1]).any(axis=1)))
        kept, sums = merge_repeats(is_first, coefficients[members[order]])
        groups.append((np.full(len(kept), degree), table[kept].ravel(), sums))
    degrees, variables, coefficients = map(np.concatenate, zip(*groups, strict=True))
    return degrees, variables, coefficients
