"""SymPy's expressions, and the constants of SymPy and mpmath as balls."""

import math
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from halfline._core import Real
from halfline.inputs.foreign.libraries import is_instance
from halfline.inputs.foreign.scalars import is_symbolic, measurement, non_finite, plain

_GUARD_BITS = 32
"""A library's value of a named constant is trusted but for so many of its last bits."""
_BOOSTS = (1, 4, 16)
"""The multiples of the precision at which an expression is tried, for its terms may cancel."""
_LARGEST_INTEGER_POWER = 2**62

_FUNCTIONS: dict[str, Callable[[Real], Real]] = {
    "exp": Real.exp,
    "log": Real.log,
    "cos": lambda x: x.cos_sin()[0],
    "sin": lambda x: x.cos_sin()[1],
}


def is_expression(value: Any) -> bool:
    """Whether this is an expression of SymPy. Its `Poly` is none, and is a ring's member like any other."""
    return is_symbolic(value) and not getattr(value, "is_Poly", False)


def expression(value: Any, name: str) -> Any:
    """A finite number or a commuting expression as SymPy has it. None for what SymPy does not take as one."""
    sympy = sys.modules["sympy"]
    try:
        converted = sympy.sympify(plain(value), strict=True)
    except sympy.SympifyError:
        return None
    if not isinstance(converted, sympy.Expr):
        return None
    if not converted.is_commutative:
        raise TypeError(f"{name} does not commute, and a Pfaffian needs entries that do")
    if non_finite(converted) is not None:
        raise ValueError(f"{name} is NaN or infinite")
    # SymPy's 0.0 is not equal to its 0.
    return sympy.S.Zero if converted.is_Float and converted.is_zero else converted


def _is_mpmath_constant(value: Any) -> bool:
    return is_instance(value, "mpmath.ctx_mp_python", "_constant")


def is_constant(value: Any) -> bool:
    """Whether this is a number that is given by a formula, such as `mpmath.pi` or `sympy.sqrt(2)`."""
    return _is_mpmath_constant(value) or (is_expression(value) and bool(getattr(value, "is_number", False)))


def _exact(number: Any) -> Fraction:
    measured = measurement(number, "a number in the constant")
    assert measured is not None
    return measured.mid


def _trusted(rounded: Any, precision: int) -> Real:
    """The ball for a named constant that its library has given to the guard bits beyond this precision."""
    value = Real(_exact(rounded), precision)
    return value.widened(value.shifted(-precision))


def _evaluated(formula: Any, precision: int) -> Real:
    """SymPy's own `evalf` has no bound on its error."""
    if formula.is_Number:
        return Real(_exact(formula), precision)
    if formula.is_NumberSymbol:
        return _trusted(formula.evalf(math.ceil((precision + _GUARD_BITS) * math.log10(2))), precision)
    name = type(formula).__name__
    is_known_function = name in _FUNCTIONS and type(formula) is getattr(sys.modules["sympy"], name)
    if not (formula.is_Add or formula.is_Mul or formula.is_Pow or is_known_function):
        raise TypeError(f"a constant with {name} in it has no bound here; round it first, as with .evalf(50)")
    first, *others = (_evaluated(argument, precision) for argument in formula.args)
    if formula.is_Add:
        return sum(others, first)
    if formula.is_Mul:
        return math.prod(others, start=first)  # type: ignore[type-var, unused-ignore]
    if is_known_function:
        return _FUNCTIONS[name](first) / others[0].log() if others else _FUNCTIONS[name](first)
    is_integer_power = formula.exp.is_Integer and abs(formula.exp) < _LARGEST_INTEGER_POWER
    return first.power(int(formula.exp)) if is_integer_power else (first.log() * others[0]).exp()


def enclosure(constant: Any, precision: int) -> Real:
    """A ball, good to about this many bits, that holds a value for which `is_constant` holds.

    Raises `TypeError` if it is not real, or has a function that the core lacks.
    """
    if _is_mpmath_constant(constant):
        # Alone among them, `eps` changes its meaning with the precision.
        is_eps = constant is constant.context.eps
        return Real(_exact(+constant)) if is_eps else _trusted(constant(prec=precision + _GUARD_BITS), precision)
    for boost in _BOOSTS:
        value = _evaluated(constant, boost * (precision + _GUARD_BITS))
        if value.accuracy >= precision:
            break
    if not value.is_finite:
        raise TypeError("the constant must be a finite real number, in each of its parts too")
    return value.with_precision(precision)
