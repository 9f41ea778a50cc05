"""Sums of residues, exact up to the exponentials."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from halfline import _core, limits
from halfline.balls.ball import Ball
from halfline.balls.precision import certify
from halfline.inputs import arguments, exact
from halfline.inputs.exact import Number


def residue_sum(
    t: Number, factors: Mapping[Number, int], around: Iterable[Number] | None = None, *, digits: int = 15
) -> Ball:
    """The sum of the residues of `exp(t(w−1)) · Π (w−c)^m`. The paper's single integrals all have this form.

    Parameters
    ----------
    t : number
        At least 0.
    factors : mapping
        The integer power `m` for each real point `c`.
    around : iterable of numbers, optional
        The points inside the contour. By default it holds every pole.
    digits : int

    Returns
    -------
    Ball
        Exactly 0 if the residues cancel.

    Raises
    ------
    ValueError
        If `t` is negative, or a power is no integer.

    Examples
    --------
    >>> print(residue_sum(2, {0: -4}))  # e^−2 · 2³/3!
    0.180447044315484
    """
    time, digits, powers = arguments.time(t), arguments.digits(digits), _powers(factors)
    poles = [point for point, power in powers.items() if power < 0]
    if around is not None:
        inside = {exact.fraction(point, "a point of around") for point in arguments.items(around, "around", "sites")}
        poles = [pole for pole in poles if pole in inside]
    limits.check("time", max((time * abs(pole - 1) for pole in poles), default=0), "t times a pole")
    return certify(lambda effort: _core.residue_sum(time, list(powers.items()), poles, effort.working()), digits)


def _powers(factors: Mapping[Number, int]) -> dict[Fraction, int]:
    """The power at each exact point. One that is written twice, as 0.5 and "1/2", gets the sum."""
    if not isinstance(factors, Mapping):
        raise TypeError(f"factors must map points to powers, as in {{0: -3, 1: -1}}, not be {exact.brief(factors)}")
    limits.check("particles", len(factors), "the number of factors")
    powers: dict[Fraction, int] = {}
    for given, power in factors.items():
        point = exact.fraction(given, "a point of factors")
        powers[point] = powers.get(point, 0) + arguments.integer(power, "a power of factors", limit="sites")
    return powers
