from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

from halfline._core.real import Exact

_Looks = tuple[int, Sequence[int], Sequence[Exact]]

@final
class Simulator:
    def __new__(
        cls,
        rates: tuple[Exact, Exact, Exact],
        t: Exact,
        initial: Sequence[int],
        lattice: tuple[int, int] | None,
        bernoulli: Exact | None,
    ) -> Simulator: ...
    def sample_operations(self, size: int, frames: int) -> float: ...
    def sample(self, size: int, frames: int, seed: int) -> list[tuple[int, ...]]: ...
    def jumps(self, seed: int) -> tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.int64]]: ...
    def observe_operations(self, looks: _Looks) -> float: ...
    def observe(self, looks: _Looks, seed: int) -> tuple[list[NDArray[np.int64]], int]: ...
