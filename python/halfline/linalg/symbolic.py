"""Pfaffians of SymPy expressions, computed in a ring of polynomials in whatever they are made of."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from halfline.balls.ball import Ball
from halfline.balls.complex_ball import ComplexBall
from halfline.inputs import exact, foreign
from halfline.linalg import rings
from halfline.linalg.arrays import Skew


def is_expression(value: Any) -> bool:
    """Whether this is an expression of SymPy. Its `Poly` is none, and is a ring's member like any other."""
    return foreign.is_symbolic(value) and not getattr(value, "is_Poly", False)


def _expression(value: Any, name: str) -> Any:
    import sympy

    if isinstance(value, Ball | ComplexBall) or foreign.is_interval(value):
        raise TypeError(f"{name} is a ball, whose radius a SymPy expression would lose")
    try:
        expression = sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        expression = None
    if not isinstance(expression, sympy.Expr):
        raise TypeError(f"{name} must be a number or a SymPy expression, not {exact.brief(value)}")
    if not expression.is_commutative:
        raise TypeError(f"{name} does not commute, and a Pfaffian needs entries that do")
    if foreign.non_finite(expression) is not None:
        raise ValueError(f"{name} is NaN or infinite")
    return expression


def pfaffian(array: NDArray[Any], skew: Skew) -> Any:
    """The expanded Pfaffian of one matrix that is not empty."""
    import sympy

    def is_zero(value: Any) -> bool:
        return bool(value == 0 or sympy.expand(value) == 0 or sympy.simplify(value) == 0)

    expressions = np.empty(array.shape, dtype=object)
    for (i, j), value in np.ndenumerate(array):
        expressions[i, j] = _expression(value if i < j or skew != "upper" else 0, f"entry [{i}, {j}]")
    upper = rings.upper_entries(expressions, skew, is_zero)
    # A part such as sin(x), 1/x or sqrt(2) becomes a variable. The Pfaffian is a polynomial, so it can be put back.
    ring, polynomials = sympy.sring([sympy.S.Zero, *upper.values()])
    return rings.pfaffian(dict(zip(upper, polynomials[1:], strict=True)), len(array), ring.zero).as_expr()
