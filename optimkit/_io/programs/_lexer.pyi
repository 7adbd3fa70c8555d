import numpy as np
from numpy.typing import NDArray

LETTER: int
SYMBOL: int
PREFIX: int
COMMENT: int
REMARK: int
LATER: int
INDENTED: int
AT_MARGIN: int

def lex(
    text: bytes, roles: bytes, algebraic: bool
) -> tuple[
    NDArray[np.uint8], NDArray[np.int64], NDArray[np.int8], NDArray[np.uint8], NDArray[np.int64]
]: ...
