"""The limit law of the number entered."""

from fractions import Fraction

from halfline import kpz
from halfline._core import Real
from halfline.kpz.limit_law import core_law
from halfline.laws.asymptotics.scaling import HALF, Scaled, boundary_density, cube_root, parameter, start_density
from halfline.routes.process import Lattice, Process

_AS_GOOD_AS_INFINITE = 50
"""A larger crossover parameter moves its law by less than 1/50, and is taken as +∞."""

_GAUSSIAN_FROM = Fraction(1, 100)
"""At a density `1/2 − δ` the crossover law errs by about δ², through its variance, and the Gaussian by about
`(δ³t)^(−1/2)/10`, through its mean and skewness. The Gaussian is taken once `δ⁷t` reaches this."""

_SHOCK_WIDTH = 8
"""Two Gaussian currents whose means are within this many standard deviations both take part in the limit."""


def limit(process: Process, precision: int) -> Scaled:
    """At a positive time."""
    if process.q == 1:
        return _symmetric(process, precision)
    _check_is_known(process)
    time = Real((1 - process.q) * process.t, precision)

    # Each of these densities, if it is below 1/2, limits the current: the boundary's, and that of the start's holes.
    densities = [boundary_density(process, precision)]
    if process.bernoulli is not None:
        densities.append(Real(1 - process.bernoulli, precision))
    lowest = densities[-1] if (densities[-1] - densities[0]).sign < 0 else densities[0]
    is_gaussian = ((HALF - lowest).power(7) * time - _GAUSSIAN_FROM).midpoint().sign >= 0
    return _limited(process, densities, lowest, time) if is_gaussian else _free(process, densities, time)


def _check_is_known(process: Process) -> None:
    if process.q > 1:
        raise ValueError("limit() needs q <= 1: against a drift to the left the current has no limit law of this kind")
    if not process.alpha:
        raise ValueError("with alpha = 0 nothing enters, so there is no limit law")
    if start_density(process) == 1:
        raise ValueError("the start is full from some site on, so the number entered has no limit law of this kind")
    if not process.is_tasep and not process.starts_empty and process.bernoulli is None:
        raise ValueError("with q > 0 or gamma > 0 a limit law is known only from the empty line or a Bernoulli start")


def _symmetric(process: Process, precision: int) -> Scaled:
    """The Gaussian of q = 1, where neighbours swap their contents and the boundary renews that of site 1.

    The fresh contents on the line are as many as the first ones that have left it. Each of the former is a particle
    with the probability `α/(α + γ)`, and each of the latter with the start's density.
    """
    if not process.starts_empty and process.bernoulli is None and process.lattice != Lattice(1, 1):
        raise ValueError("at q = 1 a limit law is known only from the empty line or a Bernoulli start")
    renewal, first = process.alpha + process.gamma, start_density(process)
    if not process.alpha * (1 - first) and not process.gamma * first:
        raise ValueError("with these rates nothing enters or leaves this start, so there is no limit law")
    fresh = process.alpha / renewal

    # The number of fresh contents: the heat equation gives its mean, which is 2√(t/π) and a constant, and its
    # generating function gives its variance.
    [over_root_of_two_pi] = core_law(kpz.GAUSSIAN).values("pdf", [0], precision)
    leading_mean = Real(8 * process.t, precision).sqrt() * over_root_of_two_pi
    mean = leading_mean + (HALF - 1 / renewal)
    variance = leading_mean * (3 - Real(8, precision).sqrt())

    thinning = leading_mean * (fresh * (1 - fresh) + first * (1 - first))
    return Scaled(kpz.GAUSSIAN, mean * (fresh - first), (thinning + variance * (fresh - first) ** 2).sqrt())


def _free(process: Process, densities: list[Real], time: Real) -> Scaled:
    """The law where the current is at or near its largest value, 1/4."""
    scale = cube_root(time / 16)
    w = [parameter(scale * (density - HALF) * 4, _AS_GOOD_AS_INFINITE) for density in densities]
    if process.bernoulli is not None:
        law = kpz.empty(min(w)) if float("inf") in w else kpz.bernoulli(*w)
        return Scaled(law, time / 4, scale)
    if process.lattice is not None and process.lattice.period == 2:
        # Each site by which 2, 4, 6, … is moved to the right lets half a particle more enter. Once that is more than
        # the scale, the particles are too far off to be felt yet.
        gain = Fraction(process.lattice.first - 2, 2)
        if (scale - gain).sign >= 0:
            return Scaled(kpz.flat(*w), time / 4 + gain, scale)
    return Scaled(kpz.empty(*w), time / 4 - _delay(process, Real(HALF, time.precision)), scale)


def _limited(process: Process, densities: list[Real], lowest: Real, time: Real) -> Scaled:
    """The law where the density `lowest` limits the current."""
    mean = lowest * (1 - lowest) * time
    deviation = (mean * (1 - lowest * 2)).sqrt()
    for rival in (density for density in densities if density is not lowest and (density - HALF).sign < 0):
        lead = rival * (1 - rival) * time - mean
        if (lead - deviation * _SHOCK_WIDTH).sign < 0:
            # A shock stays at the boundary. Far below 0, w gives a Gaussian part with mean w² and variance 2|w|.
            w = cube_root(time / 16) * (lowest - HALF) * 4
            scale = deviation / (-w * 2).sqrt()
            if (square := w.power(2) - lead / scale).sign > 0:
                law = kpz.bernoulli(parameter(w), parameter(-square.sqrt()))
                return Scaled(law, mean + scale * w.power(2), scale)
    return Scaled(kpz.GAUSSIAN, mean - _delay(process, lowest), deviation)


def _delay(process: Process, density: Real) -> Real:
    """The entries that a start costs: the most by which its particles up to a site exceed `(1 − density)·site`."""
    # Only the first particle of a lattice can delay the entries.
    sites = [process.lattice.first] if process.lattice else reversed(process.initial)
    most = Real(0)
    for count, site in enumerate(sites, 1):
        excess = count - (1 - density) * site
        most = excess if (excess - most).sign > 0 else most
    return most
