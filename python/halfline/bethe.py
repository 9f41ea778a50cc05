"""Sums over the signed permutations B_N, which permute the variables and send `w` to `1/(q·w)`."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import permutations, product
from typing import Any

from halfline import _core, limits, progress
from halfline._core import Real
from halfline.balls.ball import Ball, unwrap, wrap
from halfline.balls.complex_ball import ComplexBall, from_parts
from halfline.balls.precision import Effort, Estimate, of_number, refine
from halfline.errors import PrecisionError
from halfline.inputs import arguments, exact
from halfline.inputs.exact import Number

__all__ = ["eigenfunction", "symmetrize"]

_OPERATIONS_PER_PYTHON_TERM = 10**5

_BITS_LOST_PER_VARIABLE = 6
"""A first guess at the cancellation in a sum over B_N. The loop corrects it."""

_POLE_BOOST = 4
"""A divisor that still holds 0 at this multiple of the precision is taken to be 0."""


def _variables(w: Iterable[Any]) -> tuple[list[tuple[Fraction, Fraction]], bool]:
    """The exact variables, and whether any came as a complex number."""
    given = arguments.items(w, "w", "particles")
    is_complex = any(isinstance(value, tuple) or exact.parts(value) for value in given)
    return [exact.gaussian(value, f"w[{k}]") for k, value in enumerate(given)], is_complex


def eigenfunction(
    y: Iterable[int], w: Iterable[Any], *, alpha: Number, q: Number, digits: int = 15, literal: bool = False
) -> Ball | ComplexBall:
    """The Bethe eigenfunction `F_y(w)` of Definition 2.1 in arXiv:2512.02286.

    Parameters
    ----------
    y : iterable of int
        The occupied sites.
    w : iterable
        The variables. Each is a real or complex number, or a pair of real ones for exact parts.
    alpha, q : number
        The rates of entry and of jumps to the left.
    digits : int
    literal : bool
        Sum the `2^N·N!` terms of the definition one by one. The default is a recursion over subsets, which is far
        quicker, and gives the limit at removable singularities and at `q = 0`.

    Returns
    -------
    Ball, or ComplexBall if a variable is complex
        A value that happens to be 0 may come back as a tiny ball around 0.

    Raises
    ------
    ValueError
        At a pole, and with `literal` wherever one term has a pole.

    Examples
    --------
    >>> print(eigenfunction([1], [0.5], alpha=1, q=0.5))
    0.333333333333333
    """
    sites, (variables, is_complex) = arguments.configuration(y, "y"), _variables(w)
    rates, digits = (arguments.rate(alpha, "alpha"), arguments.rate(q, "q")), arguments.digits(digits)

    def compute(effort: Effort) -> Estimate:
        precision = effort.working(_BITS_LOST_PER_VARIABLE * len(variables))
        return of_number(*_core.eigenfunction(sites, variables, rates, precision, bool(literal)))

    return from_parts(refine(compute, digits, may_vanish=True), digits, is_complex)


def symmetrize(
    f: Callable[[tuple[Any, ...]], Any], w: Iterable[Any], *, q: Number, digits: int = 15
) -> Ball | ComplexBall:
    """The sum of `f(σ(w))` over all `2^N·N!` signed permutations σ.

    Parameters
    ----------
    f : function
        It takes a tuple of Balls, or of ComplexBalls if a variable is complex. The sum is certified as long as `f`
        keeps to their arithmetic and to exact numbers.
    w : iterable
        The variables, as for `eigenfunction`.
    q : number
        A change of sign sends `w` to `1/(q·w)`.
    digits : int

    Returns
    -------
    Ball or ComplexBall

    Raises
    ------
    TypeError
        If `f` gives a float.
    ValueError
        If `q` or a variable is 0, or `f` divides by zero.

    Examples
    --------
    >>> print(symmetrize(lambda w: w[0] * w[1], [2, 3], q=1))
    16.6666666666667
    """
    (variables, is_complex), rate, digits = _variables(w), arguments.rate(q, "q"), arguments.digits(digits)
    if not callable(f):
        raise TypeError(f"f must be a function of a tuple of variables, not {exact.brief(f)}")
    if not rate or not all(map(any, variables)):
        raise ValueError("the reflection 1/(q·w) needs q and every w to be non-zero")
    size = len(variables)
    order = 2**size * math.factorial(size)
    limits.check("work", order * _OPERATIONS_PER_PYTHON_TERM, f"the work of a sum over B_{size}")
    certified = True

    def compute(effort: Effort) -> Estimate:
        nonlocal certified
        precision = effort.working(_BITS_LOST_PER_VARIABLE * size)

        def ball(variable: tuple[Fraction, Fraction]) -> Ball | ComplexBall:
            real, imag = (wrap(Real(part, precision), effort.digits) for part in variable)
            return ComplexBall(real, imag) if is_complex else real

        images = [(ball(variable), ball(_reflection(variable, rate))) for variable in variables]
        signed = (sigma for ordered in permutations(images) for sigma in product(*ordered))
        terms = (f(sigma) for _, sigma in zip(progress.steps(range(order)), signed, strict=True))
        try:
            value = sum(map(_checked_term, terms), wrap(Real(0, precision), digits))
        except ZeroDivisionError as error:
            if effort.boost < _POLE_BOOST:
                # A ball with no bound makes the loop double the precision.
                return Estimate([Real(1) / 0])
            raise ValueError("f divides by zero at a signed permutation of w") from error
        certified = value.certified
        return of_number(unwrap(value.real), unwrap(value.imag) if isinstance(value, ComplexBall) else None)

    try:
        parts = refine(compute, digits, may_vanish=True)
    except PrecisionError as error:
        raise PrecisionError(f"{error}; does f bring in balls of its own, with too few digits?") from None
    return from_parts(parts, digits, is_complex, certified)


def _reflection(variable: tuple[Fraction, Fraction], q: Fraction) -> tuple[Fraction, Fraction]:
    """`1/(q·w)`, by its real and imaginary parts."""
    real, imag = variable
    divisor = q * (real**2 + imag**2)
    return real / divisor, -imag / divisor


def _checked_term(value: Any) -> Any:
    if not isinstance(value, Ball | ComplexBall | int | Fraction):
        raise TypeError(f"f must give a Ball, a ComplexBall or an exact number, not {type(value).__name__}")
    return value
