from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from halfline._core.process import Process
from halfline._core.real import Exact

_Looks = tuple[int, Sequence[int], Sequence[Exact]]
_Warn = Callable[[float], None]

def sample(process: Process, size: int, frames: int, seed: int, warn: _Warn) -> list[tuple[int, ...]]: ...
def jumps(process: Process, seed: int) -> tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.int64]]: ...
def observe(process: Process, looks: _Looks, seed: int, warn: _Warn) -> tuple[list[NDArray[np.int64]], int]: ...
