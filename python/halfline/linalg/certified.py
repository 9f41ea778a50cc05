"""The searches for a working precision behind the Balls that come from a user's matrix."""

import math
from functools import cache
from typing import Any, Literal

from halfline._core import Entries, Real
from halfline.balls.ball import Ball, rounded, unwrap
from halfline.balls.complex_ball import ComplexBall, from_parts
from halfline.balls.precision import Effort, Estimate, of_number, refine
from halfline.balls.reals import have_digits
from halfline.errors import PrecisionError
from halfline.linalg.matrices import Matrix

FLOAT_DIGITS = 17
"""A Ball with these digits rounds to a double with a right last place."""

_LOG_GUARD_DIGITS = 3
_REAL_LOSS_PER_ROW, _COMPLEX_LOSS_PER_ROW, _LEAST_LOSS = 0.7, 1.2, 8
"""In bits. A rectangle grows more than an interval does."""


def lost_bits(entries: Entries) -> float:
    """What ball elimination loses on a well-conditioned matrix, as measured on random ones."""
    return (_COMPLEX_LOSS_PER_ROW if entries.is_complex else _REAL_LOSS_PER_ROW) * entries.size + _LEAST_LOSS


def result(matrix: Matrix, parts: list[Real], digits: int | None) -> Ball | ComplexBall:
    """The ball with these digits, or for None with those that the entries allow."""
    number = from_parts(parts, digits or matrix.digits, matrix.is_complex, matrix.certified)
    if digits is not None and not have_digits([unwrap(number.real), unwrap(number.imag)], digits):
        raise PrecisionError(
            f"the entries' radii do not allow {digits} digits; without digits= the result is {number!r}"
        )
    return number


def pfaffian_parts(entries: Entries, digits: int) -> list[Real]:
    """The real part of the Pfaffian and any imaginary part, to these digits or as far as the entries' radii allow."""
    if entries.is_measured and (change := entries.relative_change()) is not None:
        # The midpoints' Pfaffian is not 0, and the radii enter once, at the end.
        parts = pfaffian_parts(entries.midpoints(), digits)
        error = change * sum((part.bound() for part in parts), Real(0))
        return [part.widened(error) for part in parts]

    def estimate(effort: Effort) -> Estimate:
        parts = entries.in_balls("pfaffian", effort.working(lost_bits(entries)))
        return of_number(*parts) if entries.is_complex else Estimate(parts)

    is_singular = cache(lambda: not entries.is_measured and entries.is_singular())
    return refine(estimate, digits, is_zero=lambda _: is_singular(), inherent=entries.is_measured)


def pfaffian(matrix: Matrix, entries: Entries, digits: int | None) -> Ball | ComplexBall:
    """The Pfaffian of `entries`, which are made from those of the matrix."""
    return result(matrix, pfaffian_parts(entries, digits or matrix.digits), digits)


def sign_and_log(matrix: Matrix, digits: int | None) -> tuple[Any, Any]:
    """The two results of `slogpf`: floats for an exact matrix without `digits`, and otherwise balls."""
    entries, wanted = matrix.entries, digits or max(matrix.digits, FLOAT_DIGITS)
    as_floats = digits is None and matrix.is_exact
    value: Any = None

    def logarithm(effort: Effort) -> Estimate:
        nonlocal value
        value = pfaffian(matrix, entries, None if entries.is_measured else effort.digits + _LOG_GUARD_DIGITS)
        if not value:
            return Estimate([])
        if not abs(value) > 0:
            raise PrecisionError(f"the entries' radii leave the sign open: the Pfaffian is {value!r}")
        return Estimate([unwrap(abs(value)).log()])

    def has_modulus_one(_: int) -> bool:
        return not entries.is_measured and sum(part**2 for part in entries.exactly("pfaffian")) == 1

    logs = refine(logarithm, wanted, is_zero=has_modulus_one, inherent=entries.is_measured)
    if not logs:
        return 0.0 if as_floats else value, -math.inf
    is_complex = isinstance(value, ComplexBall)
    sign = value / abs(value) if is_complex else rounded(Real(unwrap(value).sign), wanted, matrix.certified)
    log = rounded(logs[0], wanted, matrix.certified)
    if digits is not None and not have_digits([unwrap(log)], digits):
        raise PrecisionError(f"the entries' radii do not allow {digits} digits; the logarithm is {log!r}")
    return (float(sign), float(unwrap(log))) if as_floats else (sign, log)


def many_parts(entries: Entries, quantity: Literal["gradient", "skew_borel"], digits: int) -> list[list[Real]]:
    """The parts of each number of the quantity, each to its own digits."""
    # Each number comes from an elimination and a way back through it.
    loss = 2 * lost_bits(entries)
    exact_parts = cache(lambda: entries.exactly(quantity))
    parts = refine(
        lambda effort: Estimate(entries.in_balls(quantity, effort.working(loss))),
        digits,
        is_zero=lambda index: not entries.is_measured and not exact_parts()[index],
        inherent=entries.is_measured,
    )
    width = 2 if entries.is_complex else 1
    return [parts[start : start + width] for start in range(0, len(parts), width)]
