"""The variables of one model."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimkit._problems.labels import check_size
from optimkit._problems.programs.formulation import Domains
from optimkit._problems.programs.names import Family, VariableLabels

OTHER_MODEL = "the expression belongs to another model, or to variables made after this problem"


class Scope:
    """The variables made so far, numbered in that order."""

    def __init__(self) -> None:
        self.families: list[Family] = []
        #: The kind of each variable.
        self.kinds = bytearray()
        #: The bounds of each variable, family by family.
        self._lowest: list[NDArray[np.int64]] = [np.zeros(0, np.int64)]
        self._highest: list[NDArray[np.int64]] = [np.zeros(0, np.int64)]
        #: Tells this model's labels from equal ones of another.
        self._identity = object()
        self._labels = VariableLabels((), self._identity)

    def extend(self, family: Family, kind: int, lowest: Any, highest: Any) -> NDArray[np.int64]:
        """Add a family with bounds that broadcast to its shape; return its variables' numbers."""
        first = len(self.kinds)
        end = check_size(first + family.size)
        self.families.append(family)
        self.kinds += bytes([kind]) * family.size
        self._lowest.append(np.full(family.shape, lowest, np.int64).ravel())
        self._highest.append(np.full(family.shape, highest, np.int64).ravel())
        return np.arange(first, end)

    @property
    def labels(self) -> VariableLabels:
        if len(self._labels.families) < len(self.families) or self._labels.owner is None:
            self._labels = VariableLabels(self.families, self._identity)
        return self._labels

    def domains(self) -> Domains:
        bounds = np.concatenate(self._lowest), np.concatenate(self._highest)
        return Domains(np.array(self.kinds, np.uint8), *bounds)

    def check_labels(self, labels: Sequence[Hashable], variables: NDArray[Any]) -> None:
        """Raise unless `labels`, those of a problem or a result, include these `variables` of ours.

        Labels that were pickled or saved have lost their model, and match by what they say.
        """
        ours = self.labels
        if variables.max(initial=-1) >= len(labels):
            raise ValueError(OTHER_MODEL)
        if isinstance(labels, VariableLabels):
            shared = min(len(labels.families), len(ours.families))
            is_ours = labels.owner is self._identity or (
                labels.owner is None and labels.families[:shared] == ours.families[:shared]
            )
        else:
            is_ours = all(labels[k] == ours[k] for k in np.unique(variables).tolist())
        if not is_ours:
            raise ValueError(OTHER_MODEL)


def common_scope(first: Scope | None, second: Scope | None) -> Scope | None:
    """The scope of what is made of two things, of which a constant has none."""
    if first is None or second is None or first is second:
        return second if first is None else first
    raise ValueError("variables of two models cannot be mixed")
