"""Matrices of machine floats, whose results are floats of the same type."""

import warnings
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from halfline import _core, limits, progress
from halfline.inputs import foreign
from halfline.linalg.arrays import Skew
from halfline.linalg.sparse import Band

_WORKING_TYPES = {"e": "f", "f": "f", "d": "d", "F": "F", "D": "D"}
"""By NumPy's codes. The CPU has no arithmetic in float16."""
_FLOAT16_EPSILON = float(np.finfo(np.float16).eps)
_LARGEST_EXACT_INTEGER = 2**53
_QUICK_ENTRIES = 10**6
"""A smaller array takes too little time for a progress bar."""
_NO_TASK = nullcontext()
_FLOAT64 = np.dtype(np.float64)
_USE_SLOGPF = "slogpf gives its sign and logarithm"


class Floats(NamedTuple):
    """An array in C order, of a type that the core computes in."""

    array: NDArray[Any]
    epsilon: float = 0.0
    """The relative spacing of a narrower type that entries came in."""


def _unboxed(array: NDArray[Any]) -> Floats | None:
    if any(type(entry) is Fraction for entry in array.flat[:2]):
        return None
    kinds = set(map(type, array.flat))
    others = {kind for kind in kinds if foreign.machine_float_type(kind) is None}
    floats = {base for kind in kinds if (base := foreign.machine_float_type(kind))}
    if not floats or not all(issubclass(kind, int | np.integer) for kind in others):
        return None
    if others and any(abs(int(entry)) > _LARGEST_EXACT_INTEGER for entry in array.flat if type(entry) in others):
        return None
    # The integers need a double.
    common = np.result_type(float if others else np.float32, *floats)
    return Floats(array.astype(common, order="C"), max(float(np.finfo(np.result_type(kind)).eps) for kind in floats))


def read(array: NDArray[Any]) -> Floats | None:
    """The array, if its entries are machine floats, or these and integers that they hold."""
    code = array.dtype.char
    if code == "O":
        return _unboxed(array)
    if code not in _WORKING_TYPES:
        return None
    flags = array.flags
    if flags.c_contiguous and flags.aligned and array.dtype.isnative and code != "e":
        return Floats(array)
    limits.check("memory", array.size * max(array.itemsize, 4), "the memory of a copy of the matrix")
    return Floats(np.array(array, _WORKING_TYPES[code], order="C"), _FLOAT16_EPSILON if code == "e" else 0.0)


def _task(array: NDArray[Any]) -> AbstractContextManager[None]:
    return _NO_TASK if array.size < _QUICK_ENTRIES else progress.task()


def _warn_of_range(values: NDArray[Any], what: str, advice: str) -> None:
    kind = "overflow" if np.isinf(values).any() else "underflow"
    # The frames are this one, a function of this module, the public function and its caller.
    warnings.warn(f"{kind}: {what} is outside the range of {values.dtype}; {advice}", RuntimeWarning, stacklevel=4)


def is_small_and_plain(a: Any) -> bool:
    """Whether this is one small matrix of float64 that the core can take as it is. Most calls in a loop are."""
    if type(a) is not np.ndarray or a.dtype is not _FLOAT64 or a.ndim != 2 or not a.flags.carray:
        return False
    return a.size < _QUICK_ENTRIES and a.shape[0] == a.shape[1] <= limits.get_limits().matrix_size


def plain_pfaffian(array: NDArray[Any], skew: Skew) -> Any:
    """For such a matrix. The general way would take as long as the elimination does at n = 50."""
    values, _, has_escaped = _core.float_pfaffians(array, (skew, True), 0.0, False)
    if has_escaped:
        _warn_of_range(values, "the Pfaffian", _USE_SLOGPF)
    return values[0]


def pfaffians(matrix: Floats | Band, skew: Skew, check_finite: bool = True, *, logarithms: bool = False) -> Any:
    """The Pfaffian of each matrix, or the pair of their signs and their logarithms."""
    checks = skew, check_finite
    if isinstance(matrix, Band):
        with progress.task():
            values, logs, has_escaped = _core.sparse_float_pfaffian(matrix.values, matrix.pattern, checks, logarithms)
        shape: tuple[int, ...] = ()
    else:
        with _task(matrix.array):
            values, logs, has_escaped = _core.float_pfaffians(matrix.array, checks, matrix.epsilon, logarithms)
        shape = matrix.array.shape[:-2]
    if has_escaped:
        _warn_of_range(values, "the Pfaffian", _USE_SLOGPF)
    if logs is None:
        return values.reshape(shape) if shape else values[0]
    return values.reshape(shape)[()], logs.astype(values.real.dtype).reshape(shape)[()]


def gradients(matrix: Floats, skew: Skew, check_finite: bool) -> NDArray[Any]:
    """The gradient of each matrix's Pfaffian."""
    with _task(matrix.array):
        values, has_escaped = _core.float_gradients(matrix.array, (skew, check_finite), matrix.epsilon)
    if has_escaped:
        _warn_of_range(values, "the gradient", "scale the matrix, or pass digits= for Balls")
    return values.reshape(matrix.array.shape)
