"""Balls as decimal text."""

import math
import re
import warnings
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal, localcontext
from fractions import Fraction

from halfline._core import Real
from halfline.errors import PrecisionWarning
from halfline.inputs.exact import dyadic
from halfline.limits import check

BITS_PER_DIGIT = math.log2(10)

_SPECIFICATION = re.compile(
    r"(?P<align>.?[<>=^])?(?P<sign>[-+ ]?)(?P<alternate>#?)(?P<zeros>0?)(?P<width>[0-9]{0,6})(?P<grouping>[,_]?)"
    r"(?:\.(?P<precision>[0-9]{1,9}))?(?P<kind>[eEfFgG%]?)",
    re.DOTALL,
)


def _formatted(value: Decimal, specification: str) -> str:
    """As `format`, whatever the user's decimal context, with the two-digit exponents of a float."""
    with localcontext(Context(prec=MAX_PREC, rounding=ROUND_HALF_EVEN, Emin=MIN_EMIN, Emax=MAX_EMAX)):
        plain = format(value, specification)
    mantissa, separator, exponent = plain.partition("e")
    return f"{mantissa}e{int(exponent) if value else 0:+03}" if separator else plain


def _general(value: Decimal, digits: int, grouping: str = "") -> str:
    """A value that has this many digits, laid out as the format `g` does."""
    if -4 <= value.adjusted() < digits:
        return _formatted(value, f"{grouping}.{digits - 1 - value.adjusted()}f")
    return _formatted(value, f".{digits - 1}e")


def _trimmed(number: str) -> str:
    """Without the zeros that end its fractional part."""
    mantissa, separator, exponent = number.partition("e")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + separator + exponent


def right_digits(ball: Real, most: int) -> Decimal | None:
    """The longest decimal of about `most` digits that every point of the ball rounds to."""
    if ball.is_zero:
        return Decimal(0)
    if ball.sign == 0:
        return None
    start = int(min(most, ball.accuracy / BITS_PER_DIGIT + 1))
    # Next to a tie, one digit more may be certain where this many are not.
    lengths = (start, start + 1, *range(start - 1, 0, -1))
    return next((Decimal(found) for length in lengths if (found := ball.common_decimal(length))), None)


def upper(ball: Real) -> str:
    """Two digits that are at least the ball's modulus."""
    return "0" if ball.is_zero else _formatted(Decimal(ball.bound().decimal(2, outward=True)), ".1e")


def shown(ball: Real, most: int) -> str:
    """Only right digits; a ball that has none shows its bounds."""
    value = right_digits(ball, most)
    if value is None:
        return f"[+/- {upper(ball)}]" if ball.sign == 0 else "[{} +/- {}]".format(*enclosure(ball, 3))
    number = _general(value, len(value.as_tuple().digits))
    return _trimmed(number) if (ball - read(number, ball.precision)).is_zero else number


def read(number: str, precision: int) -> Real:
    """A ball that holds a finite decimal, in time that does not grow with its exponent."""
    sign, digits, exponent = Decimal(number).as_tuple()
    assert isinstance(exponent, int)
    is_short_as_a_fraction = abs(exponent) <= 2 * len(digits) + 100
    if is_short_as_a_fraction:
        return Real(Fraction(Decimal(number)), precision)
    return Real(int(Decimal((sign, digits, 0))), precision) * Real(10, precision).power(exponent)


def enclosure(ball: Real, digits: int) -> tuple[str, str]:
    """A decimal midpoint and radius whose interval holds the ball."""
    mid = _trimmed(_general(Decimal(ball.midpoint().decimal(digits)), digits)) if ball.midpoint().sign else "0"
    return mid, upper(ball - read(mid, max(ball.precision, 4 * digits) + 64))


def with_specification(ball: Real, most: int, specification: str) -> str:
    """`format` of a ball: as for a float, from the whole midpoint."""
    spec = _SPECIFICATION.fullmatch(specification)
    if spec is None:
        raise ValueError(f"{specification!r} is no format for a Ball; use e, f, g or % as for a float")
    if spec["kind"] or spec["precision"]:
        number = _digits(ball, spec["kind"].lower() or "g", int(spec["precision"] or 6), spec)
    else:
        number = shown(ball, most)
    sign, number = ("-", number[1:]) if number[0] == "-" else (spec["sign"].strip("-"), number)
    number = number.upper() if spec["kind"].isupper() else number
    align = spec["align"] or ("=" if spec["zeros"] else ">")
    fill, side = align[:-1] or spec["zeros"] or " ", align[-1]
    if side == "=":
        return sign + number.rjust(int(spec["width"] or 0) - len(sign), fill)
    return format(sign + number, f"{fill}{side}{spec['width']}")


def to_places(ball: Real, places: int) -> Decimal:
    """The midpoint, rounded once to this many places after the point."""
    mid = ball.midpoint()
    check("digits", max(mid.log2_magnitude / BITS_PER_DIGIT, 0) + abs(places), "the length of the rounded number")
    negligible = mid.log2_magnitude < -(places + 1) * BITS_PER_DIGIT
    units = 0 if negligible else round(abs(dyadic(*mid.parts()[0])) * Fraction(10) ** places)
    return Decimal((int(mid.sign < 0), Decimal(units).as_tuple().digits, -places))


def _digits(ball: Real, kind: str, precision: int, spec: re.Match[str]) -> str:
    """The midpoint in the format `e`, `f`, `g` or `%`, with a warning unless the whole ball rounds to that."""
    if kind in "eg":
        length = precision + 1 if kind == "e" else max(precision, 1)
        check("digits", length, "the length of the formatted number")
        value, certain = Decimal(ball.decimal(length)), ball.common_decimal(length) is not None
    else:
        places = precision + 2 * (kind == "%")
        value = to_places(ball, places)
        distance = (ball - read(str(value), ball.precision + 64)).bound()
        half_of_last_place = read(f"5e{-places - 1}", 64)
        certain = ball.radius().is_zero or (half_of_last_place - distance).sign > 0
    if not certain:
        message = f"the format shows digits that are not certain: the radius is {upper(ball.radius())}"
        warnings.warn(message, PrecisionWarning, stacklevel=4)
    grouping = "," if spec["grouping"] else ""
    number = _general(value, length, grouping) if kind == "g" else _formatted(value, f"{grouping}.{precision}{kind}")
    return (_trimmed(number) if kind == "g" and not spec["alternate"] else number).replace(",", spec["grouping"])
