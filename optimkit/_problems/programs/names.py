"""The names of the members of arrays of variables or constraints, made only when asked for."""

from bisect import bisect_right
from collections.abc import Hashable, Iterator, Sequence
from itertools import accumulate, islice, product
from math import prod
from typing import Any, NamedTuple, TypeAlias

#: What each position along an axis is called: ``range(length)`` unless it has labels.
Axis: TypeAlias = Sequence[Hashable]


class Family(NamedTuple):
    """An array with a name."""

    name: Hashable
    axes: tuple[Axis, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes))

    @property
    def size(self) -> int:
        return prod(map(len, self.axes))

    def subscript(self, position: int) -> tuple[Hashable, ...]:
        """The index or label on each axis of the member at a flat `position`."""
        subscript = []
        for axis in reversed(self.axes):
            position, place = divmod(position, len(axis))
            subscript.append(axis[place])
        return tuple(reversed(subscript))


class Names(Sequence[Hashable]):
    """The members of some families in order: ``(name, *subscript)``, or a scalar's bare name."""

    def __init__(self, families: Sequence[Family]) -> None:
        self.families = tuple(families)
        self.starts = [0, *accumulate(family.size if family.axes else 1 for family in families)]

    def locate(self, index: int) -> tuple[Hashable, tuple[Hashable, ...]]:
        """The name and the subscript of a member."""
        number = bisect_right(self.starts, index) - 1
        family = self.families[number]
        return family.name, family.subscript(index - self.starts[number])

    def __len__(self) -> int:
        return self.starts[-1]

    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return tuple(map(self.__getitem__, chosen))
        name, subscript = self.locate(chosen)
        return (name, *subscript) if subscript else name

    def __iter__(self) -> Iterator[Hashable]:
        for name, axes in self.families:
            yield from product((name,), *axes) if axes else (name,)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Names):
            return self.families == other.families
        return tuple(self) == other

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __repr__(self) -> str:
        # A journal's fingerprint includes this text, so it shows no label.
        return f"<{len(self)} names>"


class VariableLabels(Names):
    """The labels of a model's variables, which know that model until they are pickled."""

    def __init__(self, families: Sequence[Family], owner: object = None) -> None:
        super().__init__(families)
        self.owner = owner

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.families,)

    def __repr__(self) -> str:
        if len(self) <= 12:
            return repr(tuple(self))
        return f"({', '.join(map(repr, islice(self, 6)))}, ..., {self[-1]!r})"
