"""A matrix in the form in which the core reads its entries exactly."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from halfline import limits
from halfline._core import Real
from halfline.inputs import foreign
from halfline.linalg.arrays import BYTES_PER_EXACT_ENTRY, Skew
from halfline.linalg.sparse import Band, Pattern

Converted = tuple[Fraction, Fraction, list[Real], float]
"""An entry's real and imaginary parts, two balls that have their radii, and the relative spacing of its type."""


def no_stack() -> float:
    """The logarithm of the largest entry of no other matrices."""
    return -math.inf


@dataclass(frozen=True)
class Source:
    """The core reads these attributes."""

    size: int
    values: NDArray[Any]
    """Flat, and of int64, float64 or objects. Without a pattern they are all the entries, by rows."""
    pattern: Pattern | None
    skew: Skew
    epsilon: float
    """The relative spacing of a narrower type that the values came in."""
    convert: Callable[[Any, int, int], Converted]
    """Reads an entry, given with its row and column, that is no `int`, `Fraction` or `float`."""
    log2_largest_of_stack: Callable[[], float]
    """Asked only if the matrix is not skew-symmetric by the measure of its own entries."""


def source(
    matrix: NDArray[Any] | Band,
    skew: Skew,
    convert: Callable[[Any, int, int], Converted],
    log2_largest_of_stack: Callable[[], float] = no_stack,
) -> Source:
    """The source for one dense or sparse matrix."""
    values, pattern = (matrix.values, matrix.pattern) if isinstance(matrix, Band) else (matrix, None)
    limits.check("memory", values.size * BYTES_PER_EXACT_ENTRY, "the memory of this matrix in exact numbers")
    size, epsilon = len(values if pattern is None else pattern.order), 0.0
    if values.dtype.char in "efd":
        epsilon, values = float(np.finfo(values.dtype).eps), values.astype(np.float64, copy=False)
    elif np.can_cast(values.dtype, np.int64):
        values = values.astype(np.int64, copy=False)
    else:
        values = foreign.boxed(values)
    flat = np.require(values, requirements=("C", "A")).ravel()
    return Source(size, flat, pattern, skew, epsilon, convert, log2_largest_of_stack)
