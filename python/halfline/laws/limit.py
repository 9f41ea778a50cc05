"""Which limit law goes with a process. docs/guide/limit-laws.md explains each choice."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from halfline import kpz
from halfline._core import Real
from halfline.balls.ball import SPARE_BITS, Ball, bits_for, rounded
from halfline.inputs import arguments
from halfline.routes.process import Process
from halfline.storage import Stored

_HALF = Fraction(1, 2)

_AS_GOOD_AS_INFINITE = 50
"""A larger crossover parameter moves its law by less than 1/50, and is taken as +∞."""

_GAUSSIAN_FROM = Fraction(1, 100)
"""At a density `1/2 − δ` the crossover law errs by about δ², through its variance, and the Gaussian by about
`(δ³t)^(−1/2)/10`, through its mean and skewness. The Gaussian is taken once `δ⁷t` reaches this."""

_SHOCK_WIDTH = 8
"""Two Gaussian currents whose means are within this many standard deviations both take part in the limit."""


@dataclass(frozen=True)
class Limit(Stored):
    """A limit law with its centre and scale: `(centre - entered) / scale` is near `law` at long times.

    Attributes
    ----------
    law : kpz.LimitLaw
    centre, scale : Ball

    Examples
    --------
    >>> import halfline as hl
    >>> limit = hl.TASEP("1/2").at(16000).limit()
    >>> print(limit.law, float(limit.centre), float(limit.scale), sep=", ")
    empty(0): GOE, 4000.0, 10.0
    """

    law: kpz.LimitLaw
    centre: Ball
    scale: Ball


def limit_of(process: Process, digits: int = 15) -> Limit:
    """The limit law of the number entered, with its centre and scale to these digits."""
    digits = arguments.digits(digits)
    _check_is_known(process)
    # A difference such as that of the boundary's density and 1/2 cancels by less than the rates' own bits, twice.
    exact_inputs = (process.alpha, process.q, process.gamma, process.t, process.bernoulli or Fraction(0))
    lengths = sum(value.numerator.bit_length() + value.denominator.bit_length() for value in exact_inputs)
    precision = bits_for(digits) + SPARE_BITS + 4 * lengths
    time = Real((1 - process.q) * process.t, precision)

    # Each of these densities, if it is below 1/2, limits the current: the boundary's, and that of the start's holes.
    densities = [_boundary_density(process, precision)]
    if process.bernoulli is not None:
        densities.append(Real(1 - process.bernoulli, precision))
    lowest = densities[-1] if (densities[-1] - densities[0]).sign < 0 else densities[0]
    is_gaussian = ((_HALF - lowest).power(7) * time - _GAUSSIAN_FROM).midpoint().sign >= 0
    law, centre, scale = _limited(process, densities, lowest, time) if is_gaussian else _free(process, densities, time)
    return Limit(law, rounded(centre, digits), rounded(scale, digits))


def _check_is_known(process: Process) -> None:
    if not process.t:
        raise ValueError("at t = 0 nothing has entered, so there is no limit law; take a long time")
    if not process.alpha:
        raise ValueError("with alpha = 0 nothing enters, so there is no limit law")
    if process.lattice is not None and process.lattice.period == 1:
        raise ValueError("the start is full from some site on, so the number entered has no limit law of this kind")
    if process.q >= 1:
        raise ValueError("limit() needs q < 1: without a drift to the right the current has no limit law of this kind")
    if not process.is_tasep and not process.starts_empty:
        raise ValueError("with q > 0 or gamma > 0 a limit law is known only from the empty line")


def _boundary_density(process: Process, precision: int) -> Real:
    """The least root of `α(1 − ρ) − γρ = (1 − q)·ρ(1 − ρ)`. For TASEP it is α, even above 1."""
    alpha, drift = process.alpha, 1 - process.q
    if process.is_tasep:
        return Real(alpha, precision)
    if 2 * (alpha - process.gamma) == drift:
        return Real(_HALF, precision)
    total = alpha + process.gamma + drift
    return Real(2 * alpha, precision) / (Real(total**2 - 4 * alpha * drift, precision).sqrt() + total)


def _cube_root(value: Real) -> Real:
    return (value.log() / 3).exp()


def _parameter(w: Real) -> Fraction | float:
    """A law takes an exact parameter, so it gets the first digits of this one."""
    if (w - _AS_GOOD_AS_INFINITE).sign > 0:
        return float("inf")
    return Fraction(w.midpoint().decimal(12))


def _free(process: Process, densities: list[Real], time: Real) -> tuple[kpz.LimitLaw, Real, Real]:
    """The law where the current is at or near its largest value, 1/4."""
    scale = _cube_root(time / 16)
    w = [_parameter(scale * (density - _HALF) * 4) for density in densities]
    if process.bernoulli is not None:
        law = kpz.empty(min(w)) if float("inf") in w else kpz.bernoulli(*w)
        return law, time / 4, scale
    if process.lattice is not None and process.lattice.period == 2:
        # Each site by which 2, 4, 6, … is moved to the right lets half a particle more enter. Once that is more than
        # the scale, the particles are too far off to be felt yet.
        gain = Fraction(process.lattice.first - 2, 2)
        if (scale - gain).sign >= 0:
            return kpz.flat(*w), time / 4 + gain, scale
    return kpz.empty(*w), time / 4 - _delay(process, Real(_HALF, time.precision)), scale


def _limited(process: Process, densities: list[Real], lowest: Real, time: Real) -> tuple[kpz.LimitLaw, Real, Real]:
    """The law where the density `lowest` limits the current."""
    mean = lowest * (1 - lowest) * time
    deviation = (mean * (1 - lowest * 2)).sqrt()
    for rival in (density for density in densities if density is not lowest and (density - _HALF).sign < 0):
        lead = rival * (1 - rival) * time - mean
        if (lead - deviation * _SHOCK_WIDTH).sign < 0:
            # A shock stays at the boundary. Far below 0, w gives a Gaussian part with mean w² and variance 2|w|.
            w = _cube_root(time / 16) * (lowest - _HALF) * 4
            scale = deviation / (-w * 2).sqrt()
            if (square := w.power(2) - lead / scale).sign > 0:
                return kpz.bernoulli(_parameter(w), _parameter(-square.sqrt())), mean + scale * w.power(2), scale
    return kpz.GAUSSIAN, mean - _delay(process, lowest), deviation


def _leading_sites(process: Process) -> Iterator[int]:
    """The start's sites from left to right, as far as they can delay the entries."""
    if process.lattice is not None:
        return iter([process.lattice.first])
    return reversed(process.initial)


def _delay(process: Process, density: Real) -> Real:
    """The entries that a start costs: the most by which its particles up to a site exceed `(1 − density)·site`."""
    most = Real(0)
    for count, site in enumerate(_leading_sites(process), 1):
        excess = count - (1 - density) * site
        most = excess if (excess - most).sign > 0 else most
    return most
