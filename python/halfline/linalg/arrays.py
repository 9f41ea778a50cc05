"""The shape of a user's matrix: one array, a stack of them, or a kernel's blocks."""

import math
from collections.abc import Callable, Iterable
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from halfline import _core, limits
from halfline.inputs import arguments, exact, foreign

Skew = Literal["check", "average", "upper"]
"""What to do about entries below the diagonal that are not minus those above it."""

BYTES_PER_EXACT_ENTRY = 160
"""A short number as a Python object, and as a fraction in the core."""

_BYTES_PER_RESULT = 64
_SKEW_OPTIONS = get_args(Skew)


def check_options(digits: Any, skew: Any, check_finite: Any = True) -> int | None:
    """Refuse bad values of the options that the calls share, and give the digits that are wanted."""
    if not isinstance(skew, str) or skew not in _SKEW_OPTIONS:
        raise ValueError(f'skew must be "check", "average" or "upper", not {exact.brief(skew)}')
    arguments.flag(check_finite, "check_finite")
    return None if digits is None else arguments.digits(digits)


def check_square(shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    """Refuse what is no square matrix of numbers, and no stack of them."""
    if len(shape) < 2 or shape[-1] != shape[-2]:
        raise ValueError(f"the matrix must be square, with rows of one length, but its shape is {shape}")
    if dtype.kind not in "iufcO":
        raise TypeError(f"the matrix must hold numbers, not {dtype}")


def _as_array(matrix: Any) -> NDArray[Any]:
    """Lists of short integers are common, and the core reads them in one pass where Python would take four."""
    if type(matrix) is list and 8 * len(matrix) ** 2 <= limits.get_limits().memory:
        words = _core.square_of_words(matrix)
        if words is not None:
            return words.reshape(len(matrix), len(matrix))
    return foreign.array(matrix)


def square(matrix: Any) -> NDArray[Any]:
    """The square matrix, or stack of them, as an array that has rounded no entry."""
    array = matrix if type(matrix) is np.ndarray else _as_array(matrix)
    if array.ndim == 0:
        raise TypeError(f"the matrix must be an array or a list of rows, not {exact.brief(matrix)}")
    if array.shape == (0,):
        array = array.reshape(0, 0)
    check_square(array.shape, array.dtype)
    limits.check("matrix_size", array.shape[-1], "the size of the matrix")
    if array.ndim > 2:
        limits.check("memory", _BYTES_PER_RESULT * math.prod(array.shape[:-2]), "the memory of this stack's results")
    return array


def from_kernel(kernel: Callable[[Any, Any], Any], points: list[Any]) -> NDArray[Any]:
    """The matrix whose 2×2 blocks are `kernel(p, q)`."""
    if not callable(kernel):
        raise TypeError(f"kernel must be a function of two points, not {exact.brief(kernel)}")
    size = 2 * len(points)
    limits.check("matrix_size", size, "the size of the kernel's matrix")
    limits.check("memory", size**2 * BYTES_PER_EXACT_ENTRY, "the memory of the kernel's matrix")
    array = np.empty((size, size), dtype=object)
    for row, first in enumerate(points):
        for column, second in enumerate(points):
            block = foreign.array(kernel(first, second), "the kernel's 2×2 block")
            if block.shape != (2, 2):
                raise ValueError(
                    f"the kernel must give 2×2 blocks, but at points {row} and {column} its shape is {block.shape}"
                )
            array[2 * row : 2 * row + 2, 2 * column : 2 * column + 2] = foreign.boxed(block)
    return array


def distinct(points: Iterable[Any], name: str) -> list[Any]:
    """The points as a list. Those that can be hashed must not repeat."""
    members = arguments.items(points, name, "matrix_size")
    try:
        is_repeated = len(set(members)) < len(members)
    except TypeError:
        is_repeated = False
    if is_repeated:
        raise ValueError(f"a point is repeated in {name}")
    return members
