"""The kinds of number that other libraries have, and their exact values."""

import math
import numbers
import sys
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from halfline import limits
from halfline.inputs.foreign.libraries import is_instance, is_subclass

Dyadic = tuple[int, int]
"""A mantissa and an exponent of 2."""

_DIGITS_PER_BIT = math.log10(2)
_MACHINE_FLOATS = (float, complex, np.float16, np.float32, np.complex64)


@dataclass(frozen=True)
class DecimalComplex:
    """A complex number with more digits than Python's own has."""

    real: Decimal
    imag: Decimal


# Kinds of number.


def is_integer_type(kind: type) -> bool:
    """Whether every value of this type is an integer."""
    return issubclass(kind, numbers.Integral) or is_subclass(kind, "flint", "fmpz")


def is_rational_type(kind: type) -> bool:
    """Whether the values of this type are fractions that no rounding has touched."""
    return issubclass(kind, numbers.Rational | Decimal) or is_subclass(kind, "flint", "fmpz", "fmpq")


def machine_float_type(kind: type) -> type | None:
    """The real or complex float that this type is or derives from, if the CPU computes in that."""
    return next((base for base in _MACHINE_FLOATS if issubclass(kind, base)), None)


def is_mpf_type(kind: type) -> bool:
    """Whether this is the real float of one of mpmath's contexts, each of which has a class of its own."""
    return is_subclass(kind, "mpmath.ctx_mp_python", "_mpf") and not is_subclass(
        kind, "mpmath.ctx_mp_python", "_constant"
    )


def is_multiprecision(value: object) -> bool:
    """Whether this is a float of mpmath, gmpy2, SymPy or python-flint. Constants such as `mpmath.pi` are not."""
    return is_mpf_type(type(value)) or any(
        is_instance(value, *kind) for kind in (("gmpy2", "mpfr"), ("sympy", "Float"), ("flint", "arf"))
    )


def is_interval(value: object) -> bool:
    """Whether this is a real ball of python-flint or a real interval of mpmath."""
    return is_instance(value, "flint", "arb") or is_instance(value, "mpmath.ctx_iv", "ivmpf")


def is_symbolic(value: Any) -> bool:
    """Whether this is a SymPy expression, such as `x + 1` or `sqrt(2)`, whose parts are not plain numbers."""
    if not is_instance(value, "sympy", "Basic"):
        return False
    return not all(getattr(part, "is_Number", False) for part in parts(value) or (value,))


def is_irrational_constant(value: Any) -> bool:
    """Whether this is a real SymPy constant, such as `sqrt(2)`, that the user can round."""
    return is_symbolic(value) and bool(getattr(value, "is_number", False) and value.is_real)


def is_modular_matrix(value: Any) -> bool:
    """Whether this is an `nmod_mat` or an `fmpz_mod_mat` of python-flint."""
    return is_instance(value, "flint", "nmod_mat", "fmpz_mod_mat")


def modulus(value: Any) -> int | None:
    """The modulus of python-flint's `nmod`, `nmod_mat` or `fmpz_mod_mat`. `int` gives the residue of an entry."""
    return int(value.modulus()) if is_instance(value, "flint", "nmod") or is_modular_matrix(value) else None


def non_finite(value: Any) -> float | None:
    """An infinity or a NaN of any library, as a float. None for everything else."""
    if isinstance(value, float | np.floating):
        return None if np.isfinite(value) else float(value)
    if isinstance(value, Decimal) or is_instance(value, "gmpy2", "mpfr") or is_instance(value, "flint", "arf"):
        return None if value.is_finite() else math.nan if value.is_nan() else math.inf if value > 0 else -math.inf
    if is_instance(value, "sympy", "Expr"):
        sympy = sys.modules["sympy"]
        return {sympy.oo: math.inf, -sympy.oo: -math.inf, sympy.nan: math.nan, sympy.zoo: math.nan}.get(value)
    return float(value) if is_multiprecision(value) and _is_special(value._mpf_) else None


def parts(value: Any) -> tuple[Any, Any] | None:
    """The real and imaginary parts of a number of a complex type. None for everything else."""
    if isinstance(value, int | float | Fraction):
        return None
    has_complex_type = (
        isinstance(value, complex | np.complexfloating | DecimalComplex)
        or is_instance(value, "mpmath.ctx_mp_python", "_mpc")
        or is_instance(value, "flint", "acb")
        or is_instance(value, "gmpy2", "mpc")
        or is_instance(value, "mpmath.ctx_iv", "ivmpc")
        or getattr(type(value), "is_complex_ball", False)
    )
    if has_complex_type:
        return value.real, value.imag
    if is_instance(value, "sympy", "Expr") and value.is_number and value.is_real is False and value.is_finite:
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


def plain(value: Any) -> Any:
    """The value, with NumPy's integers, which overflow, replaced by Python's. A Fraction may have them inside."""
    if isinstance(value, Fraction) and not type(value.numerator) is type(value.denominator) is int:
        return Fraction(int(value.numerator), int(value.denominator))
    return int(value) if isinstance(value, np.integer) and not isinstance(value, np.timedelta64) else value


def printed(value: Any) -> str | None:
    """The shortest decimal that gives back a real machine float in its own type. None for everything else."""
    if isinstance(value, float):
        return repr(float(value))
    return np.format_float_scientific(value) if isinstance(value, np.floating) else None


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
    is_arb = is_instance(value, "flint", "arb")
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
    if is_instance(value, "flint", "arf"):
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
        spacing = np.finfo(value.dtype if isinstance(value, np.floating) else float).eps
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
