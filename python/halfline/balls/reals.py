"""What a Ball needs of the core's real numbers beyond arithmetic: exact order, and functions near 0."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce

from halfline._core import Real
from halfline.errors import PrecisionError
from halfline.inputs.foreign import Dyadic

LOG2_CEILING = 2**30 - 16
"""MPFR's numbers are below `2^(2^30 − 1)`. A ball stays a little lower, so that both its ends are such numbers."""

LOG2_FLOOR = -(10**9)
"""MPFR's least positive number is `2^(−2^30)`, and a smaller result becomes a ball around 0 of about that radius.
Later products may widen such a ball, so every ball without digits below this higher mark counts as an underflow."""

BELOW_THE_FLOOR = "is below 1e-300000000, the floor of MPFR's range, where no precision gives it a digit"

_EXPONENT_BITS = 63
"""The core's integer powers take a signed machine word."""

LOWER, UPPER = -1, 1
"""The ends of a ball, as the sign with which its radius is added."""


def has_underflowed(value: Real) -> bool:
    """Whether the ball lost its sign by being too small for MPFR."""
    return value.sign == 0 and not value.is_zero and value.log2_magnitude < LOG2_FLOOR


def have_digits(parts: Sequence[Real], digits: int) -> bool:
    """Whether each radius is within `10**-digits` of the largest midpoint."""
    log2_radius = max(part.radius().log2_magnitude for part in parts)
    log2_size = max(part.midpoint().log2_magnitude for part in parts)
    return log2_radius <= log2_size - math.ceil(digits * math.log2(10))


def _sign_of_sum(terms: Iterable[Dyadic]) -> int:
    """The exact sign of a sum of at most four numbers, in time that does not grow with their exponents."""
    total, total_exponent = 0, 0
    for mantissa, exponent in sorted((term for term in terms if term[0]), key=_log2_above, reverse=True):
        # The at most three terms left are each below 2^e, and a total of e + 3 bits is at least 4·2^e.
        if total and _log2_above((total, total_exponent)) >= _log2_above((mantissa, exponent)) + 3:
            break
        common = min(total_exponent, exponent) if total else exponent
        total = (total << (total_exponent - common) if total else 0) + (mantissa << (exponent - common))
        total_exponent = common
    return (total > 0) - (total < 0)


def _log2_above(number: Dyadic) -> int:
    """The least e with |number| < 2^e."""
    return number[0].bit_length() + number[1]


def _end(value: Real, end: int, factor: int) -> list[Dyadic]:
    """One end of the ball times an integer, as a sum of two terms."""
    (mid, mid_exponent), (rad, rad_exponent) = value.parts()
    return [(factor * mid, mid_exponent), (factor * end * rad, rad_exponent)]


def compare(first: Real, first_end: int, second: Real | Fraction, second_end: int) -> int:
    """The exact sign of an end of the first less an end of the second."""
    if sign := (first - second).sign:
        return sign
    if isinstance(second, Real):
        return _sign_of_sum(_end(first, first_end, 1) + _end(second, second_end, -1))
    return _sign_of_sum([*_end(first, first_end, second.denominator), (-second.numerator, 0)])


def _is_non_negative(value: Real) -> bool:
    return compare(value, LOWER, Fraction(0), UPPER) >= 0


def _from_zero_to(most: Real) -> Real:
    """A ball that holds 0..|most| and no negative point."""
    half = most.bound().shifted(-1)
    return half.widened(half).with_precision(most.precision)


def absolute(value: Real) -> Real:
    if _is_non_negative(value):
        return value
    return -value if _is_non_negative(-value) else _from_zero_to(value)


def _upper_bound(value: Real) -> Real:
    return value.bound().with_precision(value.precision)


def _check_sign_is_known(value: Real) -> None:
    if has_underflowed(value):
        raise PrecisionError(f"the ball {BELOW_THE_FLOOR}")


def quotient(above: Real, below: Real) -> Real:
    return above / _divisor(below)


def _divisor(value: Real) -> Real:
    _check_sign_is_known(value)
    if value.sign == 0:
        raise ZeroDivisionError("division by zero" if value.is_zero else "division by a ball that may be zero")
    return value


def _real_part_of_reciprocal(x: Real, y: Real) -> Real:
    """The range of `x/(x² + y²)` on a rectangle without 0.

    The function is harmonic, so its extremes lie on the boundary: at a corner, where an upright side has `y = 0`, or
    where a level side has `|x| = |y|`.
    """
    points = [(end, height) for end in x.ends() for height in y.ends()]
    values = [end / (end * end + height * height) for end, height in points]
    if y.sign == 0:
        values += [end.power(-1) for end in x.ends()]
    for height in y.ends():
        values += [(point * 2).power(-1) for point in (height, -height) if not point.is_zero and (x - point).sign == 0]
    return reduce(Real.union, values)


def complex_reciprocal(x: Real, y: Real) -> tuple[Real, Real]:
    """The parts of `1/(x + iy)`."""
    if (x.is_wide or y.is_wide) and (x.sign or y.sign):
        return _real_part_of_reciprocal(x, y), -_real_part_of_reciprocal(y, x)
    squared_modulus = _divisor(integer_power(x, 2) + integer_power(y, 2))
    return x / squared_modulus, -y / squared_modulus


def log(value: Real) -> Real:
    _check_sign_is_known(value)
    if value.sign <= 0:
        raise ValueError("a logarithm needs a ball that is surely positive")
    return value.log()


def _check_non_negative(value: Real) -> None:
    if not _is_non_negative(value):
        _check_sign_is_known(value)
        raise ValueError("a root or a fractional power needs a ball that is surely positive or zero")


def sqrt(value: Real) -> Real:
    _check_non_negative(value)
    return value.sqrt() if value.sign or value.is_zero else _from_zero_to(_upper_bound(value).sqrt())


def integer_power(value: Real, exponent: int) -> Real:
    if exponent < 0:
        return _divisor(value).power(exponent)
    is_even_across_zero = exponent > 0 and exponent % 2 == 0 and value.sign == 0 and not value.is_zero
    return _from_zero_to(_upper_bound(value).power(exponent)) if is_even_across_zero else value.power(exponent)


def power(base: Real, exponent: Real) -> Real:
    """`base^exponent`. A base with negative points needs an exponent that is exactly an integer."""
    (mantissa, shift), (radius, _) = exponent.parts()
    is_integer = not radius and shift >= 0
    if is_integer and _log2_above((mantissa, shift)) < _EXPONENT_BITS:
        return integer_power(base, mantissa << shift)
    if is_integer and base.sign < 0:
        # The mantissa is odd, so the exponent is even just if it is shifted.
        return power(-base, exponent) if shift else -power(-base, exponent)
    _check_non_negative(base)
    if base.sign > 0:
        return (base.log() * exponent).exp()
    if exponent.sign <= 0:
        raise ZeroDivisionError("a ball that may be zero has only powers that are surely positive")
    # For each positive exponent the power grows with the base.
    return base if base.is_zero else _from_zero_to((_upper_bound(base).log() * exponent).exp())
