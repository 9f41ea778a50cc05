from typing import Any

from numpy.typing import NDArray

def in_floats(quantity: str, values: NDArray[Any], options: tuple[str, bool, Any, float]) -> tuple[Any, Any, bool]: ...
