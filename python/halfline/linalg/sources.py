"""A matrix in the form in which the core reads its entries exactly."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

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


class Reader(NamedTuple):
    """How the core reads entries that are objects, other than an `int`, a `Fraction` or a `float`."""

    layouts: list[foreign.Layout]
    """The types that it reads by itself."""
    most_bits: int
    """A number that may be longer than this as a fraction is left to `convert`."""
    convert: Callable[[Any, int, int], Converted]
    """Reads any other entry, which is given with its row and column."""
    note: Callable[[int, bool], None]
    """Hears the most digits that an entry with a layout carries, and whether all such entries are certified."""


def reader(
    layouts: list[foreign.Layout],
    convert: Callable[[Any, int, int], Converted],
    note: Callable[[int, bool], None] = lambda _digits, _certified: None,
) -> Reader:
    """The reader within the limit on digits, each of which has over 3 bits."""
    return Reader(layouts, 3 * limits.get_limits().digits, convert, note)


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
    reader: Reader
    log2_largest_of_stack: Callable[[], float]
    """Asked only if the matrix is not skew-symmetric by the measure of its own entries."""


def check_memory(values: NDArray[Any]) -> None:
    """Refuse entries that would take too much memory as exact numbers."""
    limits.check("memory", values.size * BYTES_PER_EXACT_ENTRY, "the memory of this matrix in exact numbers")


def source(
    matrix: NDArray[Any] | Band,
    skew: Skew,
    reader: Reader,
    log2_largest_of_stack: Callable[[], float] = no_stack,
) -> Source:
    """The source for one dense or sparse matrix."""
    values, pattern = (matrix.values, matrix.pattern) if isinstance(matrix, Band) else (matrix, None)
    check_memory(values)
    size, epsilon = len(values if pattern is None else pattern.order), 0.0
    if values.dtype.char in "efd":
        epsilon, values = float(np.finfo(values.dtype).eps), values.astype(np.float64, copy=False)
    elif np.can_cast(values.dtype, np.int64):
        values = values.astype(np.int64, copy=False)
    else:
        values = foreign.boxed(values)
    flat = np.require(values, requirements=("C", "A")).ravel()
    return Source(size, flat, pattern, skew, epsilon, reader, log2_largest_of_stack)
