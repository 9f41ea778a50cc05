"""The user's numbers as exact fractions, and fractions as text."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat

import numpy as np

from halfline import limits
from halfline.inputs import foreign
from halfline.inputs.foreign import dyadic as dyadic
from halfline.inputs.foreign import parts as parts

Number = int | float | str | Fraction | Decimal | SupportsFloat
"""An exact argument. NumPy, mpmath, gmpy2 and SymPy numbers serve too."""

_NUMBER = "a number such as 0.7, 7/10 or 1e-3"
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE](?P<exponent>[+-]?[0-9]+))?"
_SIGNED_DECIMAL = re.compile(r"[+-]?" + _DECIMAL)
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+(?:[eE][+-]?[0-9]+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_NOT_FINITE = re.compile(r"[+-]?(?:s?nan[0-9]*|inf|infinity)", re.IGNORECASE)


def text(value: int | Fraction) -> str:
    """`7/10` or `3`, at any length: `str` refuses integers of over 4,300 digits."""
    numerator = format(Decimal(value.numerator), "f")
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator):f}"


def literal(value: Fraction) -> str:
    """The fraction as it would be typed as an argument."""
    return text(value) if value.denominator == 1 else repr(text(value))


def brief(value: object) -> str:
    """A value for an error message."""
    if value is None:
        return "None"
    if isinstance(value, int | Fraction):
        value = foreign.plain(value)
        is_long = max(value.numerator.bit_length(), value.denominator.bit_length()) > 128
        return "a number of very many digits" if is_long else str(value)
    shown = repr(value) if isinstance(value, str | float) else f"a {type(value).__name__}"
    return shown if len(shown) <= 60 else shown[:57] + "..."


def is_far_decimal(word: str) -> bool:
    """Whether this is a decimal such as `1e-500000`: too long as a fraction, but only because of its exponent."""
    match, most = _SIGNED_DECIMAL.fullmatch(word), limits.get_limits().digits
    if match is None or match["exponent"] is None or len(word) > most or len(match["exponent"]) > 15:
        return False
    return abs(int(match["exponent"])) > most


def _decimal(word: str, whole: str, name: str, kind: str) -> Fraction:
    """One side of the slash in the text `whole`."""
    if match := _SIGNED_DECIMAL.fullmatch(word):
        exponent = (match["exponent"] or "").lstrip("+-").lstrip("0")[:18]
        limits.check("digits", max(len(word), int(exponent or 0)), f"the length of {name} as a fraction")
        return Fraction(Decimal(word))
    if _DECIMAL_COMMA.fullmatch(word):
        advice = f"write {brief(whole.replace(',', '.'))}"
        if _THOUSANDS.fullmatch(word):
            advice += f", or {brief(whole.replace(',', ''))} if it marks thousands"
        raise ValueError(f"{name} is {brief(whole)}, with a decimal comma; {advice}")
    if _NOT_FINITE.fullmatch(word):
        raise ValueError(f"{name} must be finite, not {'NaN' if 'nan' in word.lower() else 'infinite'}")
    raise ValueError(f"{name} must be {kind}, not {brief(whole)}")


def _parse(whole: str, name: str, kind: str = _NUMBER) -> Fraction:
    above, slash, below = whole.replace("−", "-").partition("/")
    numerator = _decimal(above.strip(), whole, name, kind)
    denominator = _decimal(below.strip(), whole, name, kind) if slash else Fraction(1)
    if not denominator:
        raise ValueError(f"{name} is {brief(whole)}, which divides by zero")
    return numerator / denominator


def _as_typed(number: Fraction, name: str) -> Fraction:
    """A multiprecision float. One that equals a double of at most 15 digits was most likely typed as that decimal."""
    is_double = 1e-300 < abs(number) < 1e300 and float(number) == number
    is_short = is_double and float(f"{float(number):.15g}") == number
    return _parse(repr(float(number)), name) if is_short else number


def fraction(value: Any, name: str, *, binary_floats: bool = False, kind: str | None = None) -> Fraction:
    """The exact value of a real number. Errors call it `name`, and ask for this `kind` of number.

    A float means the decimal that it prints as, or with `binary_floats` its binary value.
    """
    if getattr(value, "ndim", None) == 0 and not isinstance(value, np.generic):
        value = foreign.array(value, name)[()]
    if isinstance(value, bool | np.bool_ | np.timedelta64):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if isinstance(value, int | Fraction):
        rational = Fraction(foreign.plain(value))
        foreign.check_length(max(rational.numerator.bit_length(), rational.denominator.bit_length()), name)
        return rational
    if isinstance(value, str):
        return _parse(value, name, kind or _NUMBER)
    if not binary_floats and (decimal := foreign.printed(value)) is not None:
        return _parse(decimal, name)
    if not foreign.is_interval(value) and (number := foreign.measurement(value, name)) is not None:
        return _as_typed(number.mid, name) if foreign.is_multiprecision(value) and not binary_floats else number.mid
    advice = "; round it first, as with .evalf(50)" if foreign.is_irrational_constant(value) and not kind else ""
    kind = kind or "an exact real number, such as 0.7, '7/10' or a Fraction"
    raise TypeError(f"{name} must be {kind}, not {brief(value)}{advice}")


def gaussian(value: Any, name: str) -> tuple[Fraction, Fraction]:
    """The exact parts of a real or complex number, or of a pair of real ones."""
    real, imaginary = value if isinstance(value, tuple) and len(value) == 2 else parts(value) or (value, 0)
    return fraction(real, name), fraction(imaginary, name)


def log2(value: Fraction) -> float:
    """The logarithm of a non-negative fraction, however large or small."""
    return math.log2(value.numerator) - math.log2(value.denominator) if value else -math.inf
