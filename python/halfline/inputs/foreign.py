"""The one module that knows other libraries' numbers and arrays, and reads them without rounding.

It knows NumPy, pandas, Polars, Arrow, SciPy, mpmath, gmpy2, SymPy and python-flint. Apart from NumPy, reading imports
none of them: a value can only have a library's type if the user has imported that library.
"""

import math
import numbers
import sys
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from halfline import limits

Dyadic = tuple[int, int]
"""A mantissa and an exponent of 2."""

_DIGITS_PER_BIT = math.log10(2)
_MOST_DIMENSIONS = 32
_BYTES_PER_BOXED_NUMBER = 48
_ARRAY_PROTOCOLS = ("__array__", "__array_interface__", "__dlpack__")


def _is_subclass(kind: type, library: str, *names: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and issubclass(kind, tuple(getattr(module, name, ()) for name in names))


def _is_instance(value: object, library: str, *names: str) -> bool:
    return _is_subclass(type(value), library, *names)


# Kinds of number.


def is_integer_type(kind: type) -> bool:
    """Whether every value of this type is an integer."""
    return issubclass(kind, numbers.Integral) or _is_subclass(kind, "flint", "fmpz")


def is_rational_type(kind: type) -> bool:
    """Whether the values of this type are fractions that no rounding has touched."""
    return issubclass(kind, numbers.Rational | Decimal) or _is_subclass(kind, "flint", "fmpz", "fmpq")


def is_multiprecision(value: object) -> bool:
    """Whether this is a float of mpmath, gmpy2, SymPy or python-flint. Constants such as `mpmath.pi` are not."""
    # Each mpmath context has a class of its own.
    is_mpf = _is_instance(value, "mpmath.ctx_mp_python", "_mpf") and type(value).__name__ == "mpf"
    return is_mpf or any(
        _is_instance(value, *kind) for kind in (("gmpy2", "mpfr"), ("sympy", "Float"), ("flint", "arf"))
    )


def is_interval(value: object) -> bool:
    """Whether this is a real ball of python-flint or a real interval of mpmath."""
    return _is_instance(value, "flint", "arb") or _is_instance(value, "mpmath.ctx_iv", "ivmpf")


def is_symbolic(value: Any) -> bool:
    """Whether this is a SymPy expression, such as `x + 1` or `sqrt(2)`, whose parts are not plain numbers."""
    if not _is_instance(value, "sympy", "Basic"):
        return False
    return not all(getattr(part, "is_Number", False) for part in parts(value) or (value,))


def is_irrational_constant(value: Any) -> bool:
    """Whether this is a real SymPy constant, such as `sqrt(2)`, that the user can round."""
    return is_symbolic(value) and bool(getattr(value, "is_number", False) and value.is_real)


def modulus(value: Any) -> int | None:
    """The modulus of python-flint's `nmod`, `nmod_mat` or `fmpz_mod_mat`. `int` gives the residue of an entry."""
    return int(value.modulus()) if _is_instance(value, "flint", "nmod", "nmod_mat", "fmpz_mod_mat") else None


def non_finite(value: Any) -> float | None:
    """An infinity or a NaN of any library, as a float. None for everything else."""
    if isinstance(value, float | np.floating):
        return None if np.isfinite(value) else float(value)
    if isinstance(value, Decimal) or _is_instance(value, "gmpy2", "mpfr") or _is_instance(value, "flint", "arf"):
        return None if value.is_finite() else math.nan if value.is_nan() else math.inf if value > 0 else -math.inf
    if _is_instance(value, "sympy", "Expr"):
        sympy = sys.modules["sympy"]
        return {sympy.oo: math.inf, -sympy.oo: -math.inf, sympy.nan: math.nan, sympy.zoo: math.nan}.get(value)
    return float(value) if is_multiprecision(value) and _is_special(value._mpf_) else None


def parts(value: Any) -> tuple[Any, Any] | None:
    """The real and imaginary parts of a number of a complex type. None for everything else."""
    if isinstance(value, int | float | Fraction):
        return None
    has_complex_type = (
        isinstance(value, complex | np.complexfloating)
        or _is_instance(value, "mpmath.ctx_mp_python", "_mpc")
        or _is_instance(value, "flint", "acb")
        or _is_instance(value, "gmpy2", "mpc")
        or _is_instance(value, "mpmath.ctx_iv", "ivmpc")
        or getattr(type(value), "is_complex_ball", False)
    )
    if has_complex_type:
        return value.real, value.imag
    if _is_instance(value, "sympy", "Expr") and value.is_number and value.is_real is False and value.is_finite:
        real, imaginary = value.as_real_imag()
        return real, imaginary
    return None


# Their values.


class Measurement(NamedTuple):
    """A real number that came out of a computation, and what its type tells of its accuracy."""

    mid: Fraction
    rad: Fraction = Fraction(0)
    epsilon: float = 0.0
    """The relative spacing of a floating-point type, and 0 for any other."""
    digits: int = 0
    """The decimal digits that a multiprecision type carries, and 0 for any other."""


def check_length(bits: int, name: str) -> None:
    """Refuse a number whose numerator or denominator would have this many bits, if that is too many."""
    limits.check("digits", bits * 3 // 10, f"the length of {name} as a fraction")


def dyadic(mantissa: int, exponent: int) -> Fraction:
    """`mantissa · 2^exponent`."""
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def _is_special(raw: tuple[Any, ...]) -> bool:
    """mpmath stores a float as (sign, mantissa, exponent, bits), with negative bits for infinities and NaN."""
    return bool(raw[3] < 0)


def _signed(raw: tuple[Any, ...]) -> Dyadic:
    sign, mantissa, exponent, _ = raw
    return int(-mantissa if sign else mantissa), int(exponent)


def _expanded(number: tuple[Any, Any], name: str) -> Fraction:
    mantissa, exponent = map(int, number)
    if not mantissa:
        return Fraction(0)
    check_length(max(abs(exponent), mantissa.bit_length()), name)
    return dyadic(mantissa, exponent)


def interval(value: Any, name: str) -> Measurement:
    """The exact midpoint and radius of a value for which `is_interval` holds."""
    is_arb = _is_instance(value, "flint", "arb")
    is_finite = value.is_finite() if is_arb else not any(map(_is_special, value._mpi_))
    if not is_finite:
        raise ValueError(f"{name} must be finite, not NaN or infinite")
    if is_arb:
        mid, rad = (_expanded(part.man_exp(), name) for part in (value.mid(), value.rad()))
        return Measurement(mid, rad, digits=int(max(64, value.bits()) * _DIGITS_PER_BIT))
    low, high = (_expanded(_signed(end), name) for end in value._mpi_)
    bits = max(value.ctx.prec, *(end[3] for end in value._mpi_))
    return Measurement((low + high) / 2, (high - low) / 2, digits=int(bits * _DIGITS_PER_BIT))


def _of_multiprecision(value: Any, name: str) -> Measurement:
    if _is_instance(value, "flint", "arf"):
        number, precision = value.man_exp(), sys.modules["flint"].ctx.prec
    else:
        # gmpy2 and SymPy keep a precision with each number. For mpmath that of the context stands in.
        number = _signed(value._mpf_)
        precision = getattr(value, "precision", None) or getattr(value, "_prec", None) or value.context.prec
    bits = max(int(precision), int(number[0]).bit_length())
    epsilon = max(2.0**-bits, sys.float_info.min)
    return Measurement(_expanded(number, name), epsilon=epsilon, digits=int(bits * _DIGITS_PER_BIT))


def measurement(value: Any, name: str) -> Measurement | None:
    """A real number with a float taken at its binary value, as a matrix entry is. None for what is no such number.

    Raises `ValueError` for NaN and infinities, and `LimitError` for a number that is too long as a fraction.
    """
    if isinstance(value, bool | np.timedelta64):
        return None
    if (special := non_finite(value)) is not None:
        raise ValueError(f"{name} must be finite, not {'NaN' if math.isnan(special) else 'infinite'}")
    if isinstance(value, float | np.floating):
        spacing = np.finfo(type(value) if isinstance(value, np.floating) else float).eps
        return Measurement(Fraction(*value.as_integer_ratio()), epsilon=float(spacing))
    if isinstance(value, Decimal):
        _, digits, exponent = value.as_tuple()
        limits.check("digits", max(len(digits), abs(int(exponent))), f"the length of {name} as a fraction")
        return Measurement(Fraction(value))
    if is_rational_type(type(value)):
        numerator, denominator = int(value.numerator), int(value.denominator)
        check_length(max(numerator.bit_length(), denominator.bit_length()), name)
        return Measurement(Fraction(numerator, denominator))
    if is_multiprecision(value):
        return _of_multiprecision(value, name)
    return interval(value, name) if is_interval(value) else None


# Arrays.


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


def array(value: Any, name: str = "the matrix") -> NDArray[Any]:
    """A plain NumPy array with the same entries, none of them rounded. It may share the argument's memory.

    Arrays keep their type, in a list too. Python's numbers and other libraries' come as objects, as do columns or
    rows that no machine type holds together. Anything else gives an array of no dimensions.

    Raises `ValueError` for masked entries and for rows of unequal lengths.
    """
    return _array(value, name, _MOST_DIMENSIONS)


def boxed(values: NDArray[Any]) -> NDArray[Any]:
    """The array as objects. A narrow float keeps its type, which `astype(object)` would widen."""
    if values.dtype.kind == "O":
        return values
    limits.check("memory", _BYTES_PER_BOXED_NUMBER * values.size, "the memory of a copy of the matrix")
    if values.dtype.char in "efF" or values.dtype.kind in "mM":
        return np.fromiter(values.flat, object, values.size).reshape(values.shape)
    return values.astype(object)


def _is_container(kind: type) -> bool:
    if issubclass(kind, numbers.Number | np.generic | str | bytes):
        return False
    return issubclass(kind, Sequence) or any(hasattr(kind, way) for way in (*_ARRAY_PROTOCOLS, "tolist", "toarray"))


def _array(value: Any, name: str, dimensions_left: int) -> NDArray[Any]:
    if isinstance(value, np.ndarray):
        if np.ma.is_masked(value):
            raise ValueError(f"{name} has masked entries")
        return np.asarray(value)
    if dimensions_left <= 0:
        raise ValueError(f"{name} is nested more than {_MOST_DIMENSIONS} deep")
    if isinstance(value, list | tuple):
        return _of_lists(value, name, dimensions_left)
    if columns := _columns(value):
        return _stacked([_array(column, name, dimensions_left - 1) for column in columns], name).T
    if _is_container(type(value)) or hasattr(value, "__array_interface__"):
        return _array(_exported(value, name), name, dimensions_left - 1)
    return _object(value)


def _object(value: Any) -> NDArray[Any]:
    return np.fromiter([value], object, 1).reshape(())


def _columns(value: Any) -> list[Any]:
    """The columns of a data frame. Asked for one array, a frame rounds them all to a common type."""
    if _is_instance(value, "pandas", "DataFrame"):
        return [column for _, column in value.items()]
    if _is_instance(value, "polars", "DataFrame"):
        return list(value.iter_columns())
    return list(value.columns) if _is_instance(value, "pyarrow", "Table", "RecordBatch") else []


def _exported(value: Any, name: str) -> Any:
    """A container as a NumPy array or as lists, by the best way that it offers."""
    if hasattr(value, "toarray"):
        limits.check("matrix_size", max(value.shape), f"the size of {name}")
        limits.check("memory", 16 * math.prod(value.shape), "the memory of the dense matrix")
        return value.toarray()
    try:
        if hasattr(value, "__array__") or hasattr(value, "__array_interface__"):
            exported = np.asanyarray(value)
            # Number types that NumPy lacks, such as bfloat16, arrive as raw bytes.
            return exported.tolist() if exported.dtype.kind == "V" else exported
        if hasattr(value, "__dlpack__"):
            return np.from_dlpack(value)
    except (TypeError, RuntimeError, BufferError) as error:
        # A tensor on a GPU, or one that records gradients, refuses those ways and still gives lists.
        if not hasattr(value, "tolist"):
            raise TypeError(f"{name} cannot be read as a NumPy array: {error}") from error
    if hasattr(value, "tolist"):
        return value.tolist()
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
    members = _stacked([_array(member, name, dimensions_left - len(shape)) for member in level], name)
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


# The other way: our numbers for other libraries.


def apply_ufunc(function: Any, inputs: Sequence[Any], options: dict[str, Any], ball: object) -> Any:
    """A NumPy ufunc on inputs among which is `ball`, which meets each number through Python's operators."""
    if any(other is ball for other in (*options.get("out", ()), options.get("where"))):
        return NotImplemented
    return function(*(_object(value) if value is ball else _as_printed(value) for value in inputs), **options)


def _as_printed(value: Any) -> Any:
    """NumPy would hand a ball the float32 0.1 as the double 0.10000000149. This keeps the decimal that it prints as."""
    character = getattr(getattr(value, "dtype", None), "char", "O")
    if character not in "efgF":
        return value
    read = {"g": Decimal, "F": complex}.get(character, float)
    return np.frompyfunc(read, 1, 1)(value.astype(str))


def _raw_mpf(number: Dyadic) -> tuple[int, Any, int, int]:
    from mpmath.libmp import MPZ

    mantissa, exponent = number
    return int(mantissa < 0), MPZ(abs(mantissa)), exponent, mantissa.bit_length()


def to_mpmath(real: Dyadic, imaginary: Dyadic | None = None) -> Any:
    """An `mpf` or an `mpc` with every bit, whatever mpmath's precision. The mantissas are odd or 0."""
    import mpmath

    if imaginary is None:
        return mpmath.mp.make_mpf(_raw_mpf(real))
    return mpmath.mp.make_mpc((_raw_mpf(real), _raw_mpf(imaginary)))


def to_sympy(precision: int, real: Dyadic, imaginary: Dyadic = (0, 0)) -> Any:
    """A SymPy number made of floats of this precision."""
    import sympy

    parts = [sympy.Float(_raw_mpf(part), precision=precision) for part in (real, imaginary)]
    return parts[0] + sympy.I * parts[1] if imaginary[0] else parts[0]


def to_flint(*balls: tuple[Dyadic, Dyadic]) -> Any:
    """An `arb` for one midpoint with its radius, and an `acb` for two."""
    import flint

    parts = [flint.arb(flint.arf(mid), flint.arf(rad)) for mid, rad in balls]  # type: ignore[call-arg, unused-ignore]
    return parts[0] if len(parts) == 1 else flint.acb(*parts)
