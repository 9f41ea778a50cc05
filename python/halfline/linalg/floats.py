"""Matrices of machine floats, whose results are floats of the same type."""

import warnings
from contextlib import nullcontext
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from halfline import _core, limits, progress
from halfline.inputs import foreign
from halfline.linalg.arrays import Skew
from halfline.linalg.sources import Source

_WORKING_TYPES = {"e": "f", "f": "f", "d": "d", "F": "F", "D": "D"}
"""By NumPy's codes. The CPU has no arithmetic in float16."""
_FLOAT16_EPSILON = float(np.finfo(np.float16).eps)
_LARGEST_EXACT_INTEGER = 2**53
_QUICK_ENTRIES = 10**6
"""A smaller array takes too little time for a progress bar."""
_NO_TASK = nullcontext()
_FLOAT64 = np.dtype(np.float64)
_OUT_OF_RANGE = {
    "pfaffian": "the Pfaffian is outside the range of {}; slogpf gives its sign and logarithm",
    "gradient": "the gradient is outside the range of {}; scale the matrix, or pass digits= for Balls",
}


def _unboxed(source: Source) -> Source | None:
    array = source.values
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
    epsilon = max(float(np.finfo(np.result_type(kind)).eps) for kind in floats)
    return source._replace(values=array.astype(common, order="C"), epsilon=epsilon)


def read(source: Source) -> Source | None:
    """The source in C order and in a type that the core computes in, if it has machine floats.

    These may be mixed with integers that they hold.
    """
    array = source.values
    code = array.dtype.char
    if code == "O":
        return _unboxed(source)
    if code not in _WORKING_TYPES:
        return None
    flags = array.flags
    if flags.c_contiguous and flags.aligned and array.dtype.isnative and code != "e":
        return source
    limits.check("memory", array.size * max(array.itemsize, 4), "the memory of a copy of the matrix")
    epsilon = _FLOAT16_EPSILON if code == "e" else 0.0
    return source._replace(values=np.array(array, _WORKING_TYPES[code], order="C"), epsilon=epsilon)


def is_small_and_plain(a: Any) -> bool:
    """Whether this is one small matrix of float64 that the core can take as it is. Most calls in a loop are."""
    if type(a) is not np.ndarray or a.dtype is not _FLOAT64 or a.ndim != 2 or not a.flags.carray:
        return False
    return a.size < _QUICK_ENTRIES and a.shape[0] == a.shape[1] <= limits.get_limits().matrix_size


def _warn_of_range(values: NDArray[Any], quantity: str) -> None:
    kind = "overflow" if np.isinf(values).any() else "underflow"
    # The frames are this one, a function of this module, the public function and its caller.
    warnings.warn(f"{kind}: {_OUT_OF_RANGE[quantity].format(values.dtype)}", RuntimeWarning, stacklevel=4)


def plain_pfaffian(array: NDArray[Any], skew: Skew, check_finite: bool) -> Any:
    """For a small and plain matrix. The general way would take twice as long."""
    values, _, has_escaped = _core.in_floats("pfaffian", array, (skew, check_finite, None, 0.0))
    if has_escaped:
        _warn_of_range(values, "pfaffian")
    return values[0]


def compute(source: Source, quantity: Literal["pfaffian", "slogpf", "gradient"]) -> Any:
    """The quantity for each matrix of a source that `read` gave. `slogpf` is a pair of signs and logarithms."""
    array, options = source.values, (source.skew, source.check_finite, source.pattern, source.epsilon)
    with _NO_TASK if source.pattern is None and array.size < _QUICK_ENTRIES else progress.task():
        values, logs, has_escaped = _core.in_floats(quantity, array, options)
    if has_escaped:
        _warn_of_range(values, quantity)
    shape = array.shape if quantity == "gradient" else array.shape[:-2]
    if logs is None:
        return values.reshape(shape) if shape else values[0]
    return values.reshape(shape)[()], logs.astype(values.real.dtype).reshape(shape)[()]
