"""The certified real number."""

import math
import operator
import sys
import warnings
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar

from halfline._core import Real
from halfline.balls import formatting, reals
from halfline.balls.reals import LOWER, UPPER
from halfline.errors import PrecisionError
from halfline.inputs import arguments, exact, foreign
from halfline.storage import Stored

DEFAULT_DIGITS = 15

SPARE_BITS = 64
"""What a result stores beyond its digits, so that arithmetic on it does not wear them away."""


def bits_for(digits: int) -> int:
    """A relative accuracy that keeps the promise for this many digits, with room for a last rounding."""
    return math.ceil(digits * formatting.BITS_PER_DIGIT) + 4


def digits_for(bits: int) -> int:
    """The digits whose `bits_for` is nearest to these bits."""
    return round((bits - bits_for(0)) / formatting.BITS_PER_DIGIT)


def _precision_for(digits: int) -> int:
    """The bits that a ball with these digits computes in."""
    return bits_for(digits) + SPARE_BITS


class Ball(Stored, foreign.Convertible):
    """A real number that is known to lie between `mid − rad` and `mid + rad`.

    Arithmetic gives balls that hold the exact result. `<`, `<=`, `>` and `>=` are true only if they hold for every
    point of both sides. Two balls are equal if they have the same midpoint and radius, and a ball equals a number if
    it holds that number alone. A float means the decimal that it prints as, in all of these. A constant such as
    `mpmath.pi` or `sympy.sqrt(2)` means its true value.

    Parameters
    ----------
    mid : number, str, Ball, flint.arb, mpmath interval, or constant of mpmath or SymPy
        What the ball must hold.
    rad : number or str
        How far beyond that it must reach on each side.
    digits : int, optional
        The digits to keep in arithmetic, and the most that `str` shows. By default 15, or those of a ball in `mid`.
    certified : bool
        False marks a radius that is only an estimate.

    Raises
    ------
    ValueError
        If a number is NaN or infinite, or `rad` is negative.

    Examples
    --------
    >>> third = Ball(1, digits=20) / 3
    >>> print(third, Fraction(1, 3) in third, third < 0.34, f"{third:.3e}")
    0.33333333333333333333 True True 3.333e-01
    """

    __slots__ = ("_certified", "_digits", "_value")
    _value: Real
    _digits: int
    _certified: bool

    _complex_type: ClassVar[Callable[["Ball", "Ball"], Any]]

    def __init__(
        self, mid: exact.Number = 0, rad: exact.Number = 0, *, digits: int | None = None, certified: bool = True
    ) -> None:
        if foreign.is_interval(mid):
            mid = _of_interval(mid)
        if digits is None:
            digits = mid.digits if isinstance(mid, Ball) else DEFAULT_DIGITS
        self._digits = arguments.digits(digits)
        self._certified = bool(certified) and all(part.certified for part in (mid, rad) if isinstance(part, Ball))
        precision = _precision_for(self._digits)
        radius = _enclosure(rad, "rad", precision)
        if radius.midpoint().sign < 0:
            raise ValueError(f"rad must not be negative, but is {formatting.shown(radius, 6)}")
        self._value = _bounded(_enclosure(mid, "mid", precision).widened(radius))

    @property
    def mid(self) -> Fraction:
        """The midpoint, exactly."""
        return foreign.dyadic(*self._value.parts()[0])

    @property
    def rad(self) -> Fraction:
        """The radius, exactly. One below MPFR's range is raised into it."""
        return foreign.dyadic(*self._value.radius().parts()[0])

    @property
    def digits(self) -> int:
        """The digits that were asked for: the most that `str` shows."""
        return self._digits

    @property
    def certified(self) -> bool:
        """False if an error inside the radius is an estimate, not a bound."""
        return self._certified

    @property
    def real(self) -> "Ball":
        """The ball itself, as for a float."""
        return self

    @property
    def imag(self) -> "Ball":
        """Exactly 0, as for a float."""
        return wrap(Real(0), self._digits)

    def conjugate(self) -> "Ball":
        """The ball itself, as for a float.

        Examples
        --------
        >>> print(Ball(2).conjugate())
        2
        """
        return self

    # Arithmetic.

    def _working(self) -> Real:
        """The value at the precision that its digits call for. An exact result, such as 1, may come with less."""
        precision = _precision_for(self._digits)
        return self._value if self._value.precision >= precision else self._value.with_precision(precision)

    def _mapped(self, function: Callable[[Real], Real]) -> "Ball":
        return wrap(function(self._working()), self._digits, self._certified)

    def _combined(self, other: Any, operation: Callable[[Real, Real], Real], *, reflected: bool = False) -> "Ball":
        """The result with a real operand, which has the digits of the ball with fewer."""
        if (second := operand(other, self._digits)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        left = self._working()
        if isinstance(second, Fraction):
            second = wrap(Real(second, left.precision), self._digits)
        value = operation(second._value, left) if reflected else operation(left, second._value)
        return wrap(value, min(self._digits, second._digits), self._certified and second._certified)

    def _arithmetic(self, other: Any, operation: Callable[[Any, Any], Any], *, reflected: bool = False) -> "Ball":
        """One of the four operations. With a complex operand the result is a ComplexBall."""
        if isinstance(other, Ball) or foreign.parts(other) is None:
            checked = reals.quotient if operation is operator.truediv else operation
            return self._combined(other, checked, reflected=reflected)
        promoted = Ball._complex_type(self, self.imag)
        name = f"__{'r' if reflected else ''}{operation.__name__}__"
        return getattr(promoted, name)(other)  # type: ignore[no-any-return]

    def __add__(self, other: Any) -> "Ball":
        return self._arithmetic(other, operator.add)

    def __sub__(self, other: Any) -> "Ball":
        return self._arithmetic(other, operator.sub)

    def __rsub__(self, other: Any) -> "Ball":
        return self._arithmetic(other, operator.sub, reflected=True)

    def __mul__(self, other: Any) -> "Ball":
        return self._arithmetic(other, operator.mul)

    def __truediv__(self, other: Any) -> "Ball":
        return self._arithmetic(other, operator.truediv)

    def __rtruediv__(self, other: Any) -> "Ball":
        return self._arithmetic(other, operator.truediv, reflected=True)

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, other: Any) -> "Ball":
        return self._combined(other, reals.power)

    def __rpow__(self, other: Any) -> "Ball":
        # Before Python 3.13, `Fraction.__pow__` rounds its fraction to a float and asks again with that. The float
        # cannot be told from one that the user wrote, but the fraction is still the first argument of the caller.
        caller = sys._getframe().f_back
        if caller is not None and caller.f_code is Fraction.__pow__.__code__:
            other = caller.f_locals[caller.f_code.co_varnames[0]]
        return self._combined(other, reals.power, reflected=True)

    def __neg__(self) -> "Ball":
        return wrap(-self._value, self._digits, self._certified)

    def __pos__(self) -> "Ball":
        return self

    def __abs__(self) -> "Ball":
        return wrap(reals.absolute(self._value), self._digits, self._certified)

    def exp(self) -> "Ball":
        """The exponential.

        Raises
        ------
        PrecisionError
            If the result is past MPFR's range at either end of the ball.

        Examples
        --------
        >>> print(Ball(1, digits=20).exp())
        2.7182818284590452354
        """
        return self._mapped(Real.exp)

    def log(self) -> "Ball":
        """The natural logarithm, which a float holds even where it cannot hold the ball.

        Raises
        ------
        ValueError
            Unless every point is positive.

        Examples
        --------
        >>> print(Ball("1e-5000").log())
        -11512.9254649702
        """
        return self._mapped(reals.log)

    def log10(self) -> "Ball":
        """The logarithm to base 10.

        Raises
        ------
        ValueError
            Unless every point is positive.

        Examples
        --------
        >>> print(Ball(2).log10())
        0.301029995663981
        """
        return self._mapped(lambda value: reals.log(value) / Real(10, value.precision).log())

    def sqrt(self) -> "Ball":
        """The square root.

        Raises
        ------
        ValueError
            If a point is negative. Where you know that the true value is not, write `abs(ball).sqrt()`.

        Examples
        --------
        >>> print(Ball(2).sqrt())
        1.41421356237310
        """
        return self._mapped(reals.sqrt)

    # Relations.

    def _comparand(self, value: Any) -> Real | Fraction | None:
        """What `in` and `overlaps` take, text included. None for NaN and the infinities, which no ball holds."""
        if foreign.non_finite(value) is not None:
            return None
        if (number := self._to_compare(value)) is None:
            return exact.fraction(value, "the number")
        return number

    def _to_compare(self, value: Any) -> Real | Fraction | None:
        """A real operand. A constant gets so many digits that only a tie leaves a relation open."""
        number = operand(value, 2 * self._digits + DEFAULT_DIGITS)
        return number._value if isinstance(number, Ball) else number

    def __contains__(self, other: Any) -> bool:
        """Whether the ball holds a number, or all of another ball."""
        if (inner := self._comparand(other)) is None:
            return False
        from_below = reals.compare(self._value, LOWER, inner, LOWER) <= 0
        return from_below and reals.compare(self._value, UPPER, inner, UPPER) >= 0

    def overlaps(self, other: "Ball | exact.Number") -> bool:
        """Whether the two may be the same number. This is how to compare two computations of one value.

        Parameters
        ----------
        other : Ball or number

        Examples
        --------
        >>> (Ball(2).sqrt() ** 2).overlaps(2), Ball(1, 0.5).overlaps(Ball(2, 0.25))
        (True, False)
        """
        if (second := self._comparand(other)) is None:
            return False
        is_below = reals.compare(self._value, UPPER, second, LOWER) < 0
        return not is_below and reals.compare(self._value, LOWER, second, UPPER) <= 0

    def _ordered(self, other: Any, relation: Callable[[float, float], bool], end: int) -> bool:
        """Whether the relation holds between this end and the nearer end of the other, and so for all points."""
        if (special := foreign.non_finite(other)) is not None:
            return relation(0.0, special)
        if (second := self._to_compare(other)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        if relation(reals.compare(self._value, end, second, -end), 0):
            return True
        is_hidden_by_floor = self._value.log2_magnitude < reals.LOG2_FLOOR
        if is_hidden_by_floor and reals.has_underflowed(self._value - second):
            raise PrecisionError(f"the comparison cannot be decided: a ball {reals.BELOW_THE_FLOOR}")
        return False

    def __lt__(self, other: Any) -> bool:
        return self._ordered(other, operator.lt, UPPER)

    def __le__(self, other: Any) -> bool:
        return self._ordered(other, operator.le, UPPER)

    def __gt__(self, other: Any) -> bool:
        return self._ordered(other, operator.gt, LOWER)

    def __ge__(self, other: Any) -> bool:
        return self._ordered(other, operator.ge, LOWER)

    def __eq__(self, other: Any) -> bool:
        if isinstance(other, Ball):
            return self._value.parts() == other._value.parts()
        if (parts := foreign.parts(other)) is not None:
            return bool(self == parts[0] and self.imag == parts[1])
        if foreign.non_finite(other) is not None or foreign.is_constant(other):
            return False
        if (number := operand(other, self._digits)) is None:
            return NotImplemented
        if isinstance(number, Ball):
            return self == number
        return self._value.radius().is_zero and number in self

    def __hash__(self) -> int:
        (mantissa, exponent), radius = self._value.parts()
        if radius[0]:
            return hash((mantissa, exponent, radius))
        # Python hashes a fraction by its residue modulo a prime, which needs no long power of 2.
        return hash(mantissa * pow(2, exponent, sys.hash_info.modulus))

    def __bool__(self) -> bool:
        return not self._value.is_zero

    # Other kinds of number.

    def __float__(self) -> float:
        value = float(self._value)
        if self._value.sign and not sys.float_info.min <= abs(value) < math.inf:
            value_shown = formatting.shown(self._value, 4)
            message = f"{value_shown} is outside the range of a float; use .log() or .to_mpmath()"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        return value

    def __complex__(self) -> complex:
        return complex(float(self))

    def __round__(self, places: int | None = None) -> int | Decimal:
        """The rounded midpoint; a `Decimal` if places are given."""
        if places is None:
            return round(self._short_mid())
        return formatting.to_places(self._value, arguments.integer(places, "the number of places", limit="digits"))

    def __floor__(self) -> int:
        return math.floor(self._short_mid())

    def __ceil__(self) -> int:
        return math.ceil(self._short_mid())

    def _short_mid(self) -> Fraction:
        """A fraction that rounds to the same integers as the midpoint, without its long power of 2 if it is tiny."""
        mid = self._value.midpoint()
        if mid.log2_magnitude < -2:
            return Fraction(mid.sign, 4)
        foreign.check_length(int(mid.log2_magnitude), "the rounded number")
        return self.mid

    def to_decimal(self) -> Decimal:
        """The right digits that `str` shows, as a `Decimal`.

        Raises
        ------
        PrecisionError
            If no digit is certain.

        Examples
        --------
        >>> Ball("1/3", "1e-6").to_decimal()
        Decimal('0.33333')
        """
        if (value := formatting.right_digits(self._value, self._digits)) is None:
            raise PrecisionError(f"the ball {self} has no certain digit")
        return value

    def to_mpmath(self) -> Any:
        """The whole midpoint as an `mpmath.mpf`, whatever mpmath's precision. The radius is dropped.

        Examples
        --------
        >>> Ball("1/4").to_mpmath()
        mpf('0.25')
        """
        return foreign.to_mpmath(*self._midpoints())

    def _midpoints(self) -> list[foreign.Dyadic]:
        return [self._value.parts()[0]]

    def _precision(self) -> int:
        return self._working().precision

    def _has_digits(self) -> bool:
        return reals.have_digits([self._value], self._digits)

    def to_arb(self) -> Any:
        """The same ball as a `flint.arb`, radius and all.

        Examples
        --------
        >>> print(Ball(1, "1/1024").to_arb())
        [1.00 +/- 9.77e-4]
        """
        return foreign.to_flint(self._value.parts())

    # Text and storage.

    def __str__(self) -> str:
        return formatting.shown(self._value, self._digits)

    def __repr__(self) -> str:
        mid, rad = formatting.enclosure(self._value, self._digits + 2)
        digits = "" if self._digits == DEFAULT_DIGITS else f", digits={self._digits}"
        return f"Ball('{mid}', '{rad}'{digits}{'' if self._certified else ', certified=False'})"

    def __format__(self, specification: str) -> str:
        return formatting.with_specification(self._value, self._digits, specification)

    def _repr_html_(self) -> str:
        note = f"radius {formatting.upper(self._value.radius())}{'' if self._certified else ', estimated'}"
        return f'<code>{self}</code> <span style="opacity: 0.6; font-size: smaller">({note})</span>'

    def _state(self) -> dict[str, Any]:
        mid, rad = self._value.parts()
        return {
            "mid": mid,
            "rad": rad,
            "precision": self._value.precision,
            "digits": self._digits,
            "certified": self._certified,
        }

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "Ball":
        precision = max(state["precision"], state["mid"][0].bit_length())
        return wrap(Real.from_parts(state["mid"], state["rad"], precision), state["digits"], state["certified"])


def wrap(value: Real, digits: int, certified: bool = True) -> Ball:
    """The Ball for one of the core's real numbers, as it is."""
    ball = object.__new__(Ball)
    ball._value, ball._digits, ball._certified = _bounded(value), digits, certified
    return ball


def rounded(value: Real, digits: int, certified: bool = True) -> Ball:
    """The Ball for one of the core's real numbers, with no more bits than these digits call for."""
    return wrap(value.with_precision(_precision_for(digits)), digits, certified)


def unwrap(ball: Ball) -> Real:
    """The core's real number inside a Ball."""
    return ball._value


def set_complex_type(kind: Callable[[Ball, Ball], Any]) -> None:
    """Name what a Ball becomes when it meets a complex number. That class builds on this one, and so comes later."""
    Ball._complex_type = kind


def operand(value: Any, digits: int) -> Ball | Fraction | None:
    """A real number as arithmetic reads it: a constant as a ball with these digits.

    None for anything else, so that its own operator gets a turn.
    """
    if isinstance(value, Ball):
        return value
    if isinstance(value, int):
        return Fraction(value)
    if foreign.is_interval(value):
        return _of_interval(value)
    if foreign.is_constant(value):
        return wrap(foreign.enclosure(value, _precision_for(digits)), digits)
    try:
        return None if isinstance(value, str) else exact.fraction(value, "the operand")
    except TypeError:
        return None


def _of_interval(value: Any) -> Ball:
    interval = foreign.interval(value, "the interval")
    return Ball(interval.mid, interval.rad, digits=max(interval.digits, 1))


def _bounded(value: Real) -> Real:
    if value.log2_magnitude > reals.LOG2_CEILING:
        raise PrecisionError(
            "the result has no finite bound: it is above 1e+300000000, the ceiling of MPFR's range, "
            "or its argument is too uncertain"
        )
    return value


def _enclosure(value: Any, name: str, precision: int) -> Real:
    """A ball that holds an argument of the constructor: exactly, if that is a binary fraction."""
    if isinstance(value, Ball):
        return value._value
    if foreign.is_constant(value):
        return foreign.enclosure(value, precision)
    if isinstance(value, str) and exact.is_far_decimal(value):
        return formatting.read(value, precision)
    number = exact.fraction(value, name)
    is_dyadic = number.denominator.bit_count() == 1
    return Real(number, max(precision, number.numerator.bit_length()) if is_dyadic else precision)
