"""The one form in which a user's matrix goes to the core, whatever its entries are."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from halfline import limits
from halfline.inputs import foreign
from halfline.linalg import arrays, sparse
from halfline.linalg.arrays import Skew

_DENSE_FLOAT_SPEED = 8
_DENSE_BALL_SPEED = 30
"""How many times as fast a product goes in a dense matrix as in a band: by matrix products for floats, and for balls
because a band is eliminated exactly."""


class Source(NamedTuple):
    """A dense or a sparse matrix, or a stack of dense ones, and how to read it. The core reads these attributes."""

    values: NDArray[Any]
    """With a pattern, a row for each of its places, with the entries `[i, j]` and `[j, i]`."""
    skew: Skew
    check_finite: bool = True
    pattern: sparse.Pattern | None = None
    epsilon: float = 0.0
    """The relative spacing of a narrower type that the values came in."""
    log2_largest_of_stack: Callable[[], float] = lambda: -math.inf
    """For a matrix that was taken from a stack. Asked only if it is not skew-symmetric by its own measure."""

    @property
    def size(self) -> int:
        return self.pattern.size if self.pattern else self.values.shape[-1]


def read(a: Any, digits: int | None, skew: Skew, check_finite: bool = True) -> Source:
    """The argument as a band if that is the cheaper form for its Pfaffian, and otherwise as an array."""
    if type(a) is not np.ndarray and foreign.is_sparse(a) and len(a.shape) == 2:
        values, pattern = sparse.band(a, skew)
        is_exact = digits is None and values.dtype.kind in "iu"
        is_floating = digits is None and values.dtype.char in "fdFD"
        if is_exact or not pattern.is_wide(_DENSE_FLOAT_SPEED if is_floating else _DENSE_BALL_SPEED):
            return Source(values, skew, check_finite, pattern)
    return Source(arrays.square(a), skew, check_finite)


def for_exact_reading(source: Source) -> Source:
    """One matrix with values of the types that the core reads exactly: int64, float64 or objects."""
    values, epsilon = source.values, 0.0
    limits.check("memory", values.size * arrays.BYTES_PER_EXACT_ENTRY, "the memory of this matrix in exact numbers")
    if values.dtype.char in "efd":
        epsilon, values = float(np.finfo(values.dtype).eps), values.astype(np.float64, copy=False)
    elif np.can_cast(values.dtype, np.int64):
        values = values.astype(np.int64, copy=False)
    else:
        values = foreign.boxed(values)
    return source._replace(values=np.require(values, requirements=("C", "A")), epsilon=epsilon)
