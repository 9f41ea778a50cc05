"""The roots of a real polynomial whose coefficients are balls, isolated by python-flint."""

from collections.abc import Sequence
from typing import Any

from halfline._core import Real
from halfline.balls.ball import DEFAULT_DIGITS, wrap

_FIRST_PRECISION = 64
"""FLINT iterates at this precision first, and doubles it until the roots are apart and narrow."""
_SPARE_DOUBLINGS = 2


def enclosures(coefficients: Sequence[Real], bits: int) -> list[tuple[Real, Real]] | None:
    """The real and imaginary part of each root of `Σ coefficients[k]·x^k`, to about `bits` of a typical root.

    The imaginary part of a real root is exactly 0. The result is None if the roots cannot be told apart.
    """
    try:
        import flint
    except ImportError as error:
        raise ImportError("roots needs python-flint: pip install python-flint") from error
    if not coefficients[-1].sign or not all(coefficient.is_finite for coefficient in coefficients):
        return None
    zero_roots = next(power for power, coefficient in enumerate(coefficients) if not coefficient.is_zero)
    coefficients, degree = coefficients[zero_roots:], len(coefficients) - zero_roots - 1
    # The iteration starts near the unit circle, so the roots are measured in about their geometric mean.
    log2_product = coefficients[0].log2_magnitude - coefficients[-1].log2_magnitude
    log2_unit = round(log2_product / degree) if degree and coefficients[0].sign else 0
    scaled = [wrap(c.shifted(power * log2_unit), DEFAULT_DIGITS).to_arb() for power, c in enumerate(coefficients)]
    precision = max(coefficient.precision for coefficient in coefficients)
    users_precision, flint.ctx.prec = flint.ctx.prec, _FIRST_PRECISION
    try:
        boxes = flint.acb_poly(scaled).roots(flint.arb(2) ** -bits, precision << _SPARE_DOUBLINGS)
    except ValueError:
        return None
    finally:
        flint.ctx.prec = users_precision

    def unscaled(part: Any) -> Real:
        mid, rad = (
            (int(mantissa), int(exponent)) for mantissa, exponent in (part.mid().man_exp(), part.rad().man_exp())
        )
        return Real.from_parts(mid, rad, max(precision, part.bits())).shifted(log2_unit)

    real_roots = [(unscaled(box.real), Real(0)) for box in boxes if _is_real(box, boxes)]
    upper = [(unscaled(box.real), unscaled(box.imag)) for box in boxes if box.imag > 0]
    if len(real_roots) + 2 * len(upper) != degree:
        return None
    return [(Real(0), Real(0))] * zero_roots + real_roots + upper + [(real, -imag) for real, imag in upper]


def _is_real(box: Any, boxes: Sequence[Any]) -> bool:
    """Each box holds one root. The conjugate of that is a root too, and the same one if it can be in no other box."""
    mirror_image = box.conjugate(exact=True)
    return not any(mirror_image.overlaps(other) for other in boxes if other is not box)
