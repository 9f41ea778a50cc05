"""A stack whose entries are read exactly, one matrix at a time."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from halfline import progress
from halfline.inputs import foreign
from halfline.linalg.matrices import Matrix
from halfline.linalg.sources import Source


def _is_finite(matrix: Source) -> bool:
    """Whether every entry that is read is."""
    is_triangle = matrix.skew == "upper" and matrix.pattern is None
    try:
        for entry in matrix.values[np.triu_indices(matrix.size, 1)] if is_triangle else matrix.values.flat:
            for part in foreign.parts(entry) or (entry,):
                foreign.measurement(part, "an entry")
    except ValueError:
        return False
    return True


def _log2_largest(array: NDArray[Any]) -> float:
    try:
        return Matrix(Source(array, "upper")).entries.log2_largest()
    except (TypeError, ValueError):
        # That matrix gets its error in its own turn.
        return -math.inf


def each(source: Source, function: Callable[[Source], Any], stand_in: Any = math.nan) -> Any:
    """The function of one matrix, or an object array of it over a stack.

    Without `check_finite`, a matrix with NaN or an infinity gives `stand_in`, which has the shape of every result.
    """
    shape = source.values.shape[:-2]

    def of_one(matrix: Source) -> Any:
        try:
            with progress.task():
                return function(matrix)
        except ValueError:
            if matrix.check_finite or _is_finite(matrix):
                raise
            return stand_in

    if not shape:
        return of_one(source)
    # Each matrix may have the rounding errors of the largest.
    log2_largest = cache(lambda: max(_log2_largest(source.values[index]) for index in np.ndindex(shape)))
    results = np.empty(shape + np.shape(stand_in), dtype=object)
    for index in np.ndindex(shape):
        try:
            results[index] = of_one(source._replace(values=source.values[index], log2_largest_of_stack=log2_largest))
        except ValueError as error:
            raise ValueError(f"matrix {', '.join(map(str, index))} of the stack: {error}") from None
    return results
