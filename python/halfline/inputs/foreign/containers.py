"""Other libraries' arrays, frames and matrices, as NumPy arrays with the same entries."""

import math
import numbers
import re
import sys
from array import array as builtin_array
from collections.abc import Iterable, Sequence, Sized
from itertools import chain, product, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from halfline import limits
from halfline.inputs.foreign.libraries import is_instance

_MOST_DIMENSIONS = 32
_BYTES_PER_BOXED_NUMBER = 48
_ARRAY_PROTOCOLS = ("__array__", "__array_interface__", "__dlpack__")
_LISTINGS = ("tolist", "to_list", "to_pylist")
_NARROW_FLOATS = "efF"
"""By NumPy's codes. As Python's own numbers these would be widened."""
_NARROW_FLOAT_NAME = re.compile(r"\b(?:float16|float32|complex64)\b")
_FLOAT_NAME = re.compile(r"float|double|complex", re.IGNORECASE)


def is_sparse(value: object) -> bool:
    """Whether this is a sparse matrix or array of SciPy. `array` would make it dense."""
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def sparse_entries(matrix: Any) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The rows, columns and values of the non-zero entries of a sparse matrix, each place once, by rows."""
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    order = np.lexsort((entries.col, entries.row))
    return entries.row[order], entries.col[order], entries.data[order]


def residues(matrix: Any, modulus: int) -> NDArray[Any]:
    """The entries of an `nmod_mat` or an `fmpz_mod_mat` of python-flint, which has this modulus, as integers."""
    shape = (matrix.nrows(), matrix.ncols())
    limits.check("matrix_size", max(shape), "the size of the matrix")
    limits.check("memory", 3 * _BYTES_PER_BOXED_NUMBER * math.prod(shape), "the memory of a copy of the matrix")
    fits_a_word = modulus <= np.iinfo(np.int64).max
    return np.fromiter(map(int, matrix.entries()), np.int64 if fits_a_word else object).reshape(shape)


def members(values: Iterable[Any], name: str, most: int) -> Iterable[Any]:
    """The members of a collection, as its NumPy array has them if it is a column of up to `most` numbers.

    A column's own iterator may widen a float32, which then prints as another decimal, or give no numbers at all.
    """
    is_column = _has_array_protocol(values) and not isinstance(values, np.ndarray) and not _columns(values)
    if not is_column or not isinstance(values, Sized) or len(values) > most or getattr(values, "ndim", 1) != 1:
        return values
    column = array(values, name)
    if column.ndim != 1 or column.dtype.kind not in "iufc":
        return values
    return boxed(column)


def array(value: Any, name: str = "the matrix", dimensions_left: int = _MOST_DIMENSIONS) -> NDArray[Any]:
    """A plain NumPy array with the same entries, none of them rounded. It may share the argument's memory.

    Arrays keep their type, in a list too. Python's numbers and other libraries' come as objects, as do columns or
    rows that no machine type holds together. A value that is missing from a column of integers is None. Anything else
    gives an array of no dimensions.

    Raises `ValueError` for masked entries and for rows of unequal lengths.
    """
    if isinstance(value, np.ndarray):
        if np.ma.is_masked(value):
            raise ValueError(f"{name} has masked entries")
        return np.asarray(value)
    if dimensions_left <= 0:
        raise ValueError(f"{name} is nested more than {_MOST_DIMENSIONS} deep")
    if isinstance(value, list | tuple):
        return _of_lists(value, name, dimensions_left)
    if is_instance(value, "mpmath.matrices.matrices", "_matrix"):
        return _of_mpmath(value, name)
    if columns := _columns(value):
        return _stacked([array(column, name, dimensions_left - 1) for column in columns], name).T
    if _is_container(type(value)) or hasattr(value, "__array_interface__"):
        return array(_exported(value, name), name, dimensions_left - 1)
    return single(value)


def boxed(values: NDArray[Any]) -> NDArray[Any]:
    """The array as objects. A narrow float keeps its type, which `astype(object)` would widen."""
    if values.dtype.kind == "O":
        return values
    limits.check("memory", _BYTES_PER_BOXED_NUMBER * values.size, "the memory of a copy of the matrix")
    if values.dtype.char in _NARROW_FLOATS or values.dtype.kind in "mM":
        return np.fromiter(values.flat, object, values.size).reshape(values.shape)
    return values.astype(object)


def _has_array_protocol(value: Any) -> bool:
    return isinstance(value, builtin_array | memoryview) or any(hasattr(value, way) for way in _ARRAY_PROTOCOLS)


def _is_container(kind: type) -> bool:
    if issubclass(kind, numbers.Number | np.generic | str | bytes):
        return False
    return issubclass(kind, Sequence) or any(hasattr(kind, way) for way in (*_ARRAY_PROTOCOLS, "tolist", "toarray"))


def single(value: Any) -> NDArray[Any]:
    """The array of no dimensions that holds this object, whatever it is."""
    return np.fromiter([value], object, 1).reshape(())


def _columns(value: Any) -> list[Any]:
    """The columns of a data frame. Asked for one array, a frame rounds them all to a common type."""
    if is_instance(value, "pandas", "DataFrame"):
        return [column for _, column in value.items()]
    if is_instance(value, "polars", "DataFrame"):
        return list(value.iter_columns())
    return list(value.columns) if is_instance(value, "pyarrow", "Table", "RecordBatch") else []


def _of_mpmath(matrix: Any, name: str) -> NDArray[Any]:
    """Asked for an array, a matrix of mpmath rounds its entries to doubles."""
    shape = (matrix.rows, matrix.cols)
    limits.check("memory", 16 * math.prod(shape), f"the memory of a copy of {name}")
    # Its private dictionary is ten times as quick to read as `tolist`, which serves if that has another name.
    stored = getattr(matrix, "_data", getattr(matrix, "_matrix__data", None))
    if isinstance(stored, dict):
        entries: Iterable[Any] = map(stored.get, product(*map(range, shape)), repeat(matrix.ctx.zero))
    else:
        entries = chain.from_iterable(matrix.tolist())
    return np.fromiter(entries, object, math.prod(shape)).reshape(shape)


def _declared_type(value: Any) -> str:
    """What a container says of its entries, as text, for each library has types of its own."""
    return str(getattr(value, "dtype", getattr(value, "type", "")))


def _by_protocol(value: Any) -> NDArray[Any] | None:
    """The array that a container offers by itself, if it offers one."""
    if is_instance(value, "torch", "Tensor"):
        return np.asarray(value.detach().cpu().resolve_conj().resolve_neg())
    if is_instance(getattr(value, "dtype", None), "pandas", "Float32Dtype", "Float64Dtype"):
        return np.asarray(value.to_numpy(value.dtype.numpy_dtype, na_value=math.nan))
    if not _has_array_protocol(value):
        return None
    has_only_dlpack = hasattr(value, "__dlpack__") and not any(hasattr(value, way) for way in _ARRAY_PROTOCOLS[:2])
    return np.from_dlpack(value) if has_only_dlpack else np.asanyarray(value)


def _has_changed_kind(offered: NDArray[Any], declared: str) -> bool:
    """Whether a container gave floats and holds none, or objects and holds integers. A missing value causes both."""
    holds_integers = "int" in declared.lower() or declared == "category"
    if offered.dtype.kind not in "fc" or _FLOAT_NAME.search(declared):
        return offered.dtype.kind == "O" and holds_integers
    return offered.dtype.char not in _NARROW_FLOATS or "int" in declared.lower()


def _listed(value: Any, listing: str) -> Any:
    """A container's own lists, in which a narrow float keeps its type and a missing value is None."""
    entries = getattr(value, listing)()
    if narrow := _NARROW_FLOAT_NAME.search(_declared_type(value)):
        return np.array(entries, narrow[0])
    if hasattr(value, "isna"):
        return [None if is_missing else entry for entry, is_missing in zip(entries, value.isna(), strict=True)]
    return entries


def _exported(value: Any, name: str) -> Any:
    """A container as a NumPy array or as lists, by the best way that it offers."""
    if hasattr(value, "toarray"):
        limits.check("matrix_size", max(value.shape), f"the size of {name}")
        limits.check("memory", 16 * math.prod(value.shape), "the memory of the dense matrix")
        return value.toarray()
    listing = next((way for way in _LISTINGS if hasattr(value, way)), None)
    try:
        offered = _by_protocol(value)
    except (TypeError, RuntimeError, BufferError) as error:
        # An array on a GPU refuses those ways and still gives lists.
        if listing is None:
            raise TypeError(f"{name} cannot be read as a NumPy array: {error}") from error
        offered = None
    if offered is not None and not (listing and _has_changed_kind(offered, _declared_type(value))):
        # Number types that NumPy lacks, such as bfloat16, arrive as raw bytes.
        return offered.tolist() if offered.dtype.kind == "V" else offered
    if listing is not None:
        return _listed(value, listing)
    limits.check("memory", _BYTES_PER_BOXED_NUMBER * len(value), f"the memory of a copy of {name}")
    return list(value)


def _of_lists(nested: Sequence[Any], name: str, dimensions_left: int) -> NDArray[Any]:
    """Lists are opened a whole level at a time, which costs no Python call for an entry or a row."""
    shape, level = list[int](), [nested]
    while level and (kinds := set(map(type, level))) <= {list, tuple, type(nested)}:
        if len(shape) >= dimensions_left:
            raise ValueError(f"{name} is nested more than {_MOST_DIMENSIONS} deep")
        if len(set(map(len, level))) > 1:
            raise _ragged(name)
        shape.append(len(level[0]))
        limits.check("memory", 16 * math.prod(shape), f"the memory of a copy of {name}")
        level = list(chain.from_iterable(level))
    if not level or not any(map(_is_container, kinds)):
        return np.fromiter(level, object, len(level)).reshape(shape)
    members = _stacked([array(member, name, dimensions_left - len(shape)) for member in level], name)
    return members.reshape(*shape, *members.shape[1:])


def _ragged(name: str) -> ValueError:
    return ValueError(f"{name} must be square, with rows of one length, but its rows differ")


def _stacked(members: list[NDArray[Any]], name: str) -> NDArray[Any]:
    """Arrays of one shape along a new first axis, in a machine type only if that holds every entry."""
    if len({member.shape for member in members}) > 1:
        raise _ragged(name)
    limits.check("memory", 16 * len(members) * members[0].size, f"the memory of a copy of {name}")
    return np.stack(members if _share_a_type(members) else [boxed(member) for member in members])


def _share_a_type(members: list[NDArray[Any]]) -> bool:
    """Whether NumPy's common type of these arrays keeps the value of each entry, and integers exact among integers."""
    dtypes = {member.dtype for member in members}
    kinds = {dtype.kind for dtype in dtypes}
    if len(dtypes) == 1 or not kinds <= set("iufc"):
        return len(dtypes) == 1
    common = np.result_type(*dtypes)
    if kinds <= set("iu"):
        return common.kind in "iu"
    largest = 2 ** (np.finfo(common).nmant + 1)
    integers = (member for member in members if member.dtype.kind in "iu" and member.size)
    return all(-largest <= int(member.min()) and int(member.max()) <= largest for member in integers)
