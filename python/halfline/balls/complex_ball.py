"""The certified complex number."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from halfline._core import Real
from halfline.balls import reals
from halfline.balls.ball import DEFAULT_DIGITS, Ball, operand, rounded, set_complex_type, unwrap, wrap
from halfline.inputs import arguments, foreign
from halfline.storage import Stored


@dataclass(frozen=True, eq=False)
class ComplexBall(Stored, foreign.Convertible):
    """A complex number whose two parts lie in two balls.

    It has the four operations, integer powers and `abs`. The digits of a result are promised relative to its modulus,
    not to each part.

    Parameters
    ----------
    real, imag : Ball or number
        A number becomes a Ball with the digits of the other part.

    Examples
    --------
    >>> z = ComplexBall(3, 4)
    >>> print(z * z, abs(z), 3 + 4j in z)
    (-7+24j) 5 True
    """

    real: Ball
    imag: Ball
    is_complex_ball = True

    def __post_init__(self) -> None:
        given = {"real": self.real, "imag": self.imag}
        digits = next((part.digits for part in given.values() if isinstance(part, Ball)), DEFAULT_DIGITS)
        for name, part in given.items():
            if not isinstance(part, Ball):
                object.__setattr__(self, name, Ball(part, digits=digits))

    @property
    def certified(self) -> bool:
        """False if an error inside a radius is an estimate, not a bound."""
        return self.real.certified and self.imag.certified

    @property
    def _digits(self) -> int:
        return min(self.real.digits, self.imag.digits)

    def conjugate(self) -> "ComplexBall":
        """The complex conjugate.

        Examples
        --------
        >>> print(ComplexBall(1, 2).conjugate())
        (1-2j)
        """
        return ComplexBall(self.real, -self.imag)

    def __contains__(self, other: Any) -> bool:
        real, imag = _parts(other)
        return real in self.real and imag in self.imag

    def overlaps(self, other: Any) -> bool:
        """Whether the two may be the same number.

        Parameters
        ----------
        other : ComplexBall, Ball or number

        Examples
        --------
        >>> (ComplexBall(1, 1) / 3 * 3).overlaps(1 + 1j)
        True
        """
        real, imag = _parts(other)
        return self.real.overlaps(real) and self.imag.overlaps(imag)

    def _combined(self, other: Any, operation: Callable[["ComplexBall"], "ComplexBall"]) -> "ComplexBall":
        parts = [operand(part, self._digits) for part in _parts(other)]
        if any(part is None for part in parts):
            return NotImplemented  # type: ignore[no-any-return]
        # Adding to this zero reads an exact number at our own precision.
        zero = self.real * 0
        return operation(ComplexBall(zero + parts[0], zero + parts[1]))

    def __add__(self, other: Any) -> "ComplexBall":
        return self._combined(other, lambda z: ComplexBall(self.real + z.real, self.imag + z.imag))

    def __sub__(self, other: Any) -> "ComplexBall":
        return self._combined(other, lambda z: self + -z)

    def __rsub__(self, other: Any) -> "ComplexBall":
        return self._combined(other, lambda z: z + -self)

    def __mul__(self, other: Any) -> "ComplexBall":
        a, b = self.real, self.imag
        return self._combined(other, lambda z: ComplexBall(a * z.real - b * z.imag, a * z.imag + b * z.real))

    def _reciprocal(self) -> "ComplexBall":
        parts = reals.complex_reciprocal(self.real._working(), self.imag._working())
        return ComplexBall(*(wrap(part, self._digits, self.certified) for part in parts))

    def __truediv__(self, other: Any) -> "ComplexBall":
        return self._combined(other, lambda z: self * z._reciprocal())

    def __rtruediv__(self, other: Any) -> "ComplexBall":
        return self._combined(other, lambda z: z * self._reciprocal())

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, other: Any) -> "ComplexBall":
        power = arguments.integer(other, "the power of a ComplexBall")
        base, result = self._reciprocal() if power < 0 else self, self * 0 + 1
        for bit in f"{abs(power):b}":
            result = result * result * base if bit == "1" else result * result
        return result

    def __neg__(self) -> "ComplexBall":
        return ComplexBall(-self.real, -self.imag)

    def __pos__(self) -> "ComplexBall":
        return self

    def __abs__(self) -> Ball:
        # Rounding may give a sum of squares negative points.
        return abs(self.real**2 + self.imag**2).sqrt()

    def __eq__(self, other: Any) -> bool:
        real, imag = _parts(other)
        real_parts_agree = self.real.__eq__(real)
        return NotImplemented if real_parts_agree is NotImplemented else real_parts_agree and self.imag == imag

    def __hash__(self) -> int:
        # As Python hashes a complex number, in a signed machine word.
        half = 1 << (sys.hash_info.width - 1)
        return (hash(self.real) + sys.hash_info.imag * hash(self.imag) + half) % (2 * half) - half

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))

    def _midpoints(self) -> list[foreign.Dyadic]:
        return self.real._midpoints() + self.imag._midpoints()

    def _precision(self) -> int:
        return max(self.real._precision(), self.imag._precision())

    def _has_digits(self) -> bool:
        return reals.have_digits([unwrap(self.real), unwrap(self.imag)], self._digits)

    def to_mpmath(self) -> Any:
        """The whole midpoint as an `mpmath.mpc`. The radii are dropped.

        Examples
        --------
        >>> ComplexBall(1, 2).to_mpmath()
        mpc(real='1.0', imag='2.0')
        """
        return foreign.to_mpmath(*self._midpoints())

    def to_acb(self) -> Any:
        """The same ball as a `flint.acb`, radii and all.

        Examples
        --------
        >>> ComplexBall(1, 2).to_acb() == 1 + 2j
        True
        """
        return foreign.to_flint(unwrap(self.real).parts(), unwrap(self.imag).parts())

    def __format__(self, specification: str) -> str:
        imag = format(self.imag, specification).strip()
        return f"({self.real:{specification}}{'' if imag[0] in '+-' else '+'}{imag}j)"

    def __str__(self) -> str:
        return format(self)

    def _repr_html_(self) -> str:
        return f"<code>{self}</code>"


set_complex_type(ComplexBall)


def _parts(number: Any) -> tuple[Any, Any]:
    return foreign.parts(number) or (number, 0)


def from_parts(parts: list[Real], digits: int, is_complex: bool, certified: bool = True) -> Ball | ComplexBall:
    """The result for one of the core's numbers: complex if it has two parts, or if `is_complex` asks."""
    padded = [*parts, Real(0)] if is_complex and len(parts) == 1 else parts
    balls = [rounded(part, digits, certified) for part in padded]
    return balls[0] if len(balls) == 1 else ComplexBall(balls[0], balls[1])
