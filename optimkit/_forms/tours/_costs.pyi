from typing import Any

import numpy as np
from numpy.typing import NDArray

class Costs:
    @property
    def size(self) -> int: ...
    @property
    def hub(self) -> int: ...
    @property
    def missing(self) -> int: ...
    @staticmethod
    def of_matrix(
        partners: NDArray[np.int32], matrix: NDArray[np.int64], missing: int
    ) -> Costs: ...
    @staticmethod
    def of_points(
        partners: NDArray[np.int32],
        points: NDArray[np.float64],
        layout: str,
        rounding: str | None,
        scale: float,
        radius: float,
        speeds: Any,
    ) -> Costs: ...
    def between(self, first: NDArray[np.int32], second: NDArray[np.int32]) -> NDArray[np.int64]: ...
