"""Polynomials with a shape, and NumPy's operations on them."""

from collections.abc import Sequence
from functools import reduce
from math import prod
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple
from numpy.typing import NDArray

from optimkit._problems.modelling.axes import Axes, broadcast_axes, plain, translate
from optimkit._problems.modelling.scope import Scope, common_scope
from optimkit._problems.programs.polynomials import Polynomials


class Array:
    """An operand: polynomials in row-major order along `axes`. Constants have no `scope`."""

    __slots__ = ("_cells", "axes", "polynomials", "scope")

    def __init__(self, polynomials: Polynomials, axes: Axes, scope: Scope | None) -> None:
        self.polynomials = polynomials
        self.axes = axes
        self.scope = scope
        self._cells: NDArray[np.intp] | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes))

    @property
    def cells(self) -> NDArray[np.intp]:
        """The number of each cell, in the array's shape."""
        if self._cells is None:
            self._cells = np.arange(self.polynomials.size).reshape(self.shape)
        return self._cells

    @property
    def variables(self) -> NDArray[np.int32]:
        """The variables of all terms."""
        return np.concatenate([b.variables.ravel() for b in self.polynomials.collected().blocks])

    def holding(self, polynomials: Polynomials) -> "Array":
        return Array(polynomials, self.axes, self.scope)

    def gather(self, cells: Any, axes: Axes | None = None) -> "Array":
        """An array in the shape of `cells`, of the cells that it numbers."""
        if cells.ndim == 0:
            return Array(self.polynomials.cell(int(cells)), (), self.scope)
        return Array(self.polynomials.take(cells.ravel()), axes or plain(cells.shape), self.scope)

    def index(self, key: Any) -> "Array":
        if type(key) is int and len(self.axes) == 1 and type(axis := self.axes[0]) is range:
            if not -len(axis) <= key < len(axis):
                raise IndexError(f"index {key} is out of bounds for axis 0 with size {len(axis)}")
            return Array(self.polynomials.cell(axis[key]), (), self.scope)
        key, axes = translate(key, self.axes)
        return self.gather(self.cells[key], axes)

    def spread(self, axes: Axes) -> Polynomials:
        """The cells, broadcast to `axes`."""
        shape = tuple(map(len, axes))
        if axes is self.axes or prod(shape) == self.polynomials.size:
            return self.polynomials
        return self.polynomials.take(np.broadcast_to(self.cells, shape).ravel())

    def reshape(self, shape: Any) -> "Array":
        shape = np.broadcast_to(0, self.shape).reshape(shape).shape
        return Array(self.polynomials, plain(shape), self.scope)

    def transpose(self, order: Sequence[int] | None) -> "Array":
        if len(self.axes) < 2:
            return self
        cells = self.cells.transpose(order)
        order = range(len(self.axes))[::-1] if order is None else order
        return self.gather(cells, tuple(self.axes[k] for k in order))

    def sum(self, axis: Any, keepdims: bool = False) -> "Array":
        ndim = len(self.axes)
        summed = range(ndim) if axis is None else normalize_axis_tuple(axis, ndim, "axis")
        kept = tuple(range(1) if k in summed else self.axes[k] for k in range(ndim))
        axes = kept if keepdims else tuple(a for k, a in enumerate(kept) if k not in summed)
        if len(summed) == ndim:
            return Array(self.polynomials.total(), axes, self.scope)
        shape = tuple(map(len, kept))
        targets = np.broadcast_to(np.arange(prod(shape)).reshape(shape), self.shape).ravel()
        return Array(self.polynomials.regrouped(prod(shape), targets), axes, self.scope)

    def prod(self, axis: int | None) -> "Array":
        if axis is None:
            return self.reshape(-1).prod(0)
        (axis,) = normalize_axis_tuple(axis, len(self.axes), "axis")
        axes = self.axes[:axis] + self.axes[axis + 1 :]
        factors = (self.gather(cells, axes) for cells in np.moveaxis(self.cells, axis, 0))
        return reduce(multiply, factors, self.ones(axes))

    def ones(self, axes: Axes) -> "Array":
        return Array(Polynomials.dense(np.ones(prod(map(len, axes)), np.int64)), axes, self.scope)

    def power(self, exponent: int) -> "Array":
        if exponent < 2:
            return self if exponent else self.ones(self.axes)
        root = self.power(exponent // 2)
        square = multiply(root, root)
        return multiply(square, self) if exponent % 2 else square


def add(first: Array, second: Array) -> Array:
    scope = common_scope(first.scope, second.scope)
    if not (first.axes or second.axes):
        return Array(first.polynomials.plus(second.polynomials), (), scope)
    axes = broadcast_axes(first.axes, second.axes)
    return Array(first.spread(axes).plus(second.spread(axes)), axes, scope)


def subtract(first: Array, second: Array) -> Array:
    return add(first, second.holding(second.polynomials.negated()))


def multiply(first: Array, second: Array) -> Array:
    scope, axes = common_scope(first.scope, second.scope), broadcast_axes(first.axes, second.axes)
    return Array(first.spread(axes).times(second.spread(axes), _kinds(scope)), axes, scope)


def matmul(first: Array, second: Array) -> Array:
    scope, left, right = common_scope(first.scope, second.scope), first.shape, second.shape
    if not (left and right):
        raise ValueError("@ needs arrays on both sides; use * to multiply by a scalar")
    inner = -min(len(right), 2)
    if left[-1] != right[inner]:
        raise ValueError(
            f"the shapes {left} and {right} do not fit for @: {left[-1]} is not {right[inner]}"
        )
    if len(right) > 2:  # A stack of matrices.
        if len(left) == 1:
            return multiply(first.index((..., None)), second).sum(-2)
        rows, columns = (
            first.index((..., None)),
            second.index((..., None, slice(None), slice(None))),
        )
        return multiply(rows, columns).sum(-2)
    sizes = prod(left[:-1]), left[-1], prod(right[1:])
    product = first.polynomials.matmul(second.polynomials, *sizes, _kinds(scope))
    return Array(product, first.axes[:-1] + second.axes[1:], scope)


def concatenate(arrays: Sequence[Array]) -> Array:
    """The cells of all `arrays` along one axis."""
    scope = reduce(common_scope, (array.scope for array in arrays), None)
    polynomials = Polynomials.concatenate([array.polynomials for array in arrays])
    return Array(polynomials, (range(polynomials.size),), scope)


def _kinds(scope: Scope | None) -> bytearray:
    return bytearray() if scope is None else scope.kinds
