"""What the limits of all quantities share: the boundary's density, and laws with a centre and a scale."""

import math
from fractions import Fraction
from typing import NamedTuple

from halfline._core import Real
from halfline.kpz import LimitLaw
from halfline.routes.process import Process

HALF = Fraction(1, 2)

_PARAMETER_DIGITS = 12


class Scaled(NamedTuple):
    """`(centre − variable)/scale` is near `law`."""

    law: LimitLaw
    centre: Real
    scale: Real


def boundary_density(process: Process, precision: int) -> Real:
    """The least root of `α(1 − ρ) − γρ = (1 − q)·ρ(1 − ρ)`, for q < 1. For TASEP it is α, even above 1."""
    alpha, drift = process.alpha, 1 - process.q
    if process.is_tasep:
        return Real(alpha, precision)
    if 2 * (alpha - process.gamma) == drift:
        return Real(HALF, precision)
    total = alpha + process.gamma + drift
    return Real(2 * alpha, precision) / (Real(total**2 - 4 * alpha * drift, precision).sqrt() + total)


def start_density(process: Process) -> Fraction:
    """The mean density of the start, which is 0 if that is finite."""
    return Fraction(1, process.lattice.period) if process.lattice else process.bernoulli or Fraction(0)


def cube_root(value: Real) -> Real:
    return (value.log() / 3).exp()


def parameter(value: Real, infinite_above: float = math.inf) -> Fraction | float:
    """A law takes exact parameters, so it gets the first digits of this one."""
    return math.inf if float(value) > infinite_above else Fraction(value.midpoint().decimal(_PARAMETER_DIGITS))
