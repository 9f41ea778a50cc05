"""The other way: our balls for other libraries."""

import sys
from collections.abc import Callable
from decimal import Decimal
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from halfline.inputs.foreign.containers import single
from halfline.inputs.foreign.scalars import DecimalComplex, Dyadic

_EQUALITIES = {"__eq__", "__ne__"}
_ORDERS = {"__lt__", "__le__", "__gt__", "__ge__"}
_ARITHMETIC = {f"__{side}{name}__" for side in ("", "r") for name in ("add", "sub", "mul", "div", "truediv", "pow")}


class _Operator(NamedTuple):
    """A method such as `__mul__` that the user has called on another library's object."""

    name: str
    owner: Any


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def _running_operator(library: str) -> _Operator | None:
    """The operator of this library that is asking for a ball's value. None if a function is, such as `mpmath.log`.

    These libraries convert an operand by the same hook as an argument, so only the stack tells the two apart.
    """
    frame: FrameType | None = sys._getframe()
    entered = None
    while frame is not None and (package := _module(frame).partition(".")[0]) in ("halfline", library):
        entered, frame = frame if package == library else entered, frame.f_back
    if entered is None or not entered.f_code.co_argcount:
        return None
    is_wrapper = _module(entered) == "sympy.core.decorators"
    name = getattr(entered.f_locals.get("func"), "__name__", "") if is_wrapper else entered.f_code.co_name
    is_operator = name in _EQUALITIES or name in _ORDERS or name in _ARITHMETIC
    return _Operator(name, entered.f_locals.get(entered.f_code.co_varnames[0])) if is_operator else None


class Convertible:
    """The hooks by which NumPy, mpmath and SymPy take a real or complex ball.

    The functions of mpmath and SymPy get the midpoint. So does their arithmetic, if the ball has all its digits. Any
    other operator of theirs is declined, so that Python asks the ball, which keeps the radius.
    """

    __slots__ = ()

    def _midpoints(self) -> list[Dyadic]:
        """That of the real part, and that of the imaginary part if the type has one."""
        raise NotImplementedError

    def _precision(self) -> int:
        """The bits of the arithmetic."""
        raise NotImplementedError

    def _has_digits(self) -> bool:
        """Whether the radius is below the last of the digits."""
        raise NotImplementedError

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        """The ball meets each number through Python's operators."""
        if any(other is self for other in (*options.get("out", ()), options.get("where"))):
            return NotImplemented
        return getattr(ufunc, method)(*(single(x) if x is self else _as_printed(x) for x in inputs), **options)

    @property
    def _mpmath_(self) -> Callable[[int, str], Any]:
        operator = _running_operator("mpmath")
        if operator is not None and not (operator.name in _ARITHMETIC and self._has_digits()):
            raise AttributeError("this operator of mpmath would lose the ball's radius")
        return lambda _precision, _rounding: to_mpmath(*self._midpoints())

    def _sympy_(self) -> Any:
        import sympy

        real, *imaginary = (sympy.Float(_raw_mpf(part), precision=self._precision()) for part in self._midpoints())
        midpoint = real + sympy.I * imaginary[0] if imaginary and not imaginary[0].is_zero else real
        if (operator := _running_operator("sympy")) is None:
            return midpoint
        if operator.name in _EQUALITIES:
            # SymPy cannot be declined here, and a new symbol equals nothing.
            return midpoint if self == midpoint else sympy.Dummy()
        is_number = getattr(operator.owner, "is_number", False)
        if self._has_digits() and not (is_number and operator.name in _ORDERS):
            return midpoint
        if is_number:
            raise sympy.SympifyError(self)
        raise TypeError("a SymPy expression would lose the ball's radius; sympy.sympify(ball) is the midpoint")


def _long_complex(value: Any) -> DecimalComplex:
    return DecimalComplex(*(Decimal(np.format_float_scientific(part)) for part in (value.real, value.imag)))


def _as_printed(value: Any) -> Any:
    """NumPy would hand a ball the float32 0.1 as the double 0.10000000149. This keeps the decimal that it prints as."""
    character = getattr(getattr(value, "dtype", None), "char", "O")
    if character == "G":
        return np.frompyfunc(_long_complex, 1, 1)(value)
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


def to_flint(*balls: tuple[Dyadic, Dyadic]) -> Any:
    """An `arb` for one midpoint with its radius, and an `acb` for two."""
    import flint

    parts = [flint.arb(flint.arf(mid), flint.arf(rad)) for mid, rad in balls]  # type: ignore[call-arg, unused-ignore]
    return parts[0] if len(parts) == 1 else flint.acb(*parts)
