from typing import Any

from numpy.typing import NDArray

class Layout:
    def __init__(self, n: int, arrays: dict[str, Any]) -> None: ...
    def __getitem__(self, name: str) -> NDArray[Any]: ...
