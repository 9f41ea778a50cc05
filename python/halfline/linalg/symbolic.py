"""Pfaffians of SymPy expressions, computed in a ring of polynomials in whatever they are made of."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from halfline import durations, limits
from halfline.balls.ball import Ball
from halfline.balls.complex_ball import ComplexBall
from halfline.inputs import exact, foreign
from halfline.linalg import rings
from halfline.linalg.arrays import Skew

_OPERATIONS_PER_TERM = 500_000
"""Most of them go into making a SymPy expression of it."""
_BYTES_PER_TERM, _BYTES_PER_EXPONENT = 1000, 16
"""A term is held as an expression, and in two polynomials as a tuple with the exponent of every variable."""
_MOST_TERMS = 10**30
"""A count that is past all limits, and within the range of a float."""


def _expression(value: Any, name: str) -> Any:
    if isinstance(value, Ball | ComplexBall) or foreign.is_interval(value):
        raise TypeError(f"{name} is a ball, whose radius a SymPy expression would lose")
    if (expression := foreign.expression(value, name)) is None:
        raise TypeError(f"{name} must be a number or a SymPy expression, not {exact.brief(value)}")
    return expression


def _monomials(entries: list[Any], factors: int) -> int:
    """At least the number of monomials in a sum of products, each of so many of these polynomials."""
    exponents = np.array([monomial for entry in entries for monomial in entry], dtype=object)
    by_variable = math.prod(factors * degree + 1 for degree in exponents.max(axis=0))
    degree = factors * exponents.sum(axis=1).max()
    return int(min(by_variable, math.comb(exponents.shape[1] + degree, degree)))


def _admit(upper: rings.Upper, size: int, variables: int) -> None:
    """Refuse a result with too many terms, and warn of one that may have them."""
    entries = [entry for entry in upper.values() if entry]
    if size % 2 or not entries or not variables:
        return
    uncollected = rings.most_terms({place: len(entry) for place, entry in upper.items()}, size)
    terms = min(uncollected, _monomials(entries, size // 2), _MOST_TERMS)
    operations = terms * _OPERATIONS_PER_TERM
    # With a variable for each entry hardly any terms merge. With fewer, most may, and the bound is no ground to refuse.
    if variables >= len(entries):
        result = f"a Pfaffian with about {terms:.1e} terms"
        limits.check("memory", terms * (_BYTES_PER_TERM + _BYTES_PER_EXPONENT * variables), f"the memory of {result}")
        limits.check("work", operations, f"the work of {result}")
    # Python uses one thread, and the estimate of a time counts on all.
    operations *= durations.useful_threads()
    durations.warn_if_long(
        f"a Pfaffian with up to {terms:.1e} terms", operations, "numbers in place of symbols cost less"
    )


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
    ring, (_, *polynomials) = sympy.sring([sympy.S.Zero, *upper.values()])
    upper = dict(zip(upper, polynomials, strict=True))
    _admit(upper, len(array), ring.ngens)
    return rings.pfaffian(upper, len(array), ring.zero).as_expr()
