from typing import Any

from numpy.typing import NDArray

def float_pfaffians(
    array: NDArray[Any], checks: tuple[str, bool], epsilon: float, logarithms: bool
) -> tuple[NDArray[Any], NDArray[Any] | None, bool]: ...
def float_gradients(array: NDArray[Any], checks: tuple[str, bool], epsilon: float) -> tuple[NDArray[Any], bool]: ...
def sparse_float_pfaffian(
    values: NDArray[Any], pattern: Any, checks: tuple[str, bool], logarithms: bool
) -> tuple[NDArray[Any], NDArray[Any] | None, bool]: ...
