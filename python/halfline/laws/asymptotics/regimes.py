"""Which limit law goes with TASEP's height at a site from 2 on: two tables of regimes, and the law of each.

Each law has `P(height ≥ k) ≈ cdf((centre − k)/scale)` at integers k. The borders between the regimes are measured:
each lies about where the laws on its two sides are equally far from the exact one.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from halfline import kpz
from halfline._core import Real
from halfline.laws.asymptotics.scaling import HALF, Scaled, cube_root, parameter, start_density
from halfline.routes.process import Lattice, Process

_FAR = 0.5
_VERY_FAR = 1.5
_FAR_RANGE = (2, 10)
"""A parameter p can be sent to +∞ at the price of a shift of the centre, and of an error near `0.05/p²`. The finite
time costs about `0.1/σ²` anyway. So p is far from these multiples of σ on, but always and only within this range.
The last edge of the fan must be very far before GUE is as close as that edge's law."""

_GAUSSIAN_FROM = 0.2
_DEPTH_RANGE = (1.25, 12)
_DEEPEST_FROM_BERNOULLI = 4
"""At a parameter −p the Gaussian errs by `0.05/p^(3/2)`, through its skewness. The other laws err by 0.12 times the
relative misfit of their variance. So the Gaussian is taken once `misfit·p^(3/2)` reaches this number, but
always and only within this range of p. From a Bernoulli start the range ends where `half_space` gets slow."""

_YOUNG_SHOCK = 2
"""`half_space` is slow too once u and `−(w + w2)` both reach this. Baik–Rains then stands in, up to this depth."""

_SHOCK_WIDTH = 4
"""Two sides whose mean heights are within this many standard deviations both take part in the limit."""

_CLEAR_LEAD = 3
"""Where the law of two sides together is unknown, one that leads by this many standard deviations will do."""

_FLAT_CLEARANCE = 1.25
"""From the flat start, the boundary or a young shock is felt up to this distance in u."""

_AS_GOOD_AS_INFINITE = 10**6


class _Place:
    """A site at a time. `fan` is the density that the fan of a step would have there, which is 0 at the front."""

    def __init__(self, process: Process, site: int, precision: int) -> None:
        self.alpha, self.t, self.y, self.r = process.alpha, process.t, site - 1, start_density(process)
        self.lattice, self.precision = process.lattice, precision
        self.fan = (1 - self.y / self.t) / 2
        self.current = self.fan * (1 - self.fan)
        # How far inside the fan's two edges the site is, by density.
        self.left, self.right = self.alpha - self.fan, self.fan - self.r

    def real(self, value: Fraction) -> Real:
        return Real(value, self.precision)

    @cached_property
    def sigma(self) -> Real:
        return cube_root(self.real(self.current**2 * self.t))

    def scaled(self, gap: Fraction) -> Real:
        """A difference of densities as a parameter of the limit laws."""
        return self.sigma * (gap / self.current)

    def parameter(self, gap: Fraction) -> Fraction | float:
        return parameter(self.scaled(gap), _AS_GOOD_AS_INFINITE)

    def is_far(self, gap: Fraction, multiple: float = _FAR) -> bool:
        least, most = _FAR_RANGE
        return float(self.scaled(gap)) >= min(max(least, multiple * float(self.sigma)), most)

    def plateau(self, density: Fraction) -> tuple[Fraction, Fraction]:
        """The mean and the variance of the height where the density is constant, to the order t."""
        current = density * (1 - density)
        return current * self.t - density * self.y, current * abs((1 - 2 * density) * self.t - self.y)


# The laws.


def _crossover(at: _Place) -> Scaled:
    u, w = parameter(at.scaled(HALF - at.fan)), at.parameter(at.alpha - HALF)
    law = kpz.half_space(u, w, at.parameter(HALF - at.r) if at.r else math.inf)
    shift = HALF if at.r else Fraction(0)
    if at.r and at.is_far(at.alpha - at.r):
        # The shift of the laws in the fan, less what the crossover law has of it. It tends to 1/2 as α and r do.
        shift = 1 + ((1 - at.alpha) * at.r - at.current) / (at.alpha - at.r)
    return Scaled(law, at.real(at.fan**2 * at.t + shift), at.sigma)


def _in_the_fan(at: _Place, law: kpz.LimitLaw, *far_gaps: Fraction) -> Scaled:
    """The centre has a shift for the boundary, and one for each edge of the fan that is far, by its gap in density."""
    alpha, r, fan = at.alpha, at.r, at.fan
    pulls = 1 / (1 - 2 * fan) - 1 / (1 - r - fan) - sum(1 / gap for gap in far_gaps)
    shift = 1 + at.current * pulls + (1 - alpha) * r / (alpha - r)
    return Scaled(law, at.real(fan**2 * at.t + shift), at.sigma)


def _gue(at: _Place) -> Scaled:
    return _in_the_fan(at, kpz.GUE, at.left, at.right)


def _left_edge(at: _Place) -> Scaled:
    return _in_the_fan(at, kpz.flat(at.parameter(at.left)), at.right)


def _right_edge(at: _Place) -> Scaled:
    return _in_the_fan(at, kpz.flat(at.parameter(at.right)), at.left)


def _baik_rains(at: _Place) -> Scaled:
    law = kpz.baik_rains(at.parameter(at.left), at.parameter(at.right))
    return Scaled(law, at.real(at.fan**2 * at.t + HALF), at.sigma)


def _boundary(at: _Place) -> Scaled:
    alpha, r = at.alpha, at.r
    mean, variance = at.plateau(alpha)
    if at.lattice is not None:
        mean -= alpha if at.lattice.first == 1 else 0
    else:
        mean += alpha**2 / (1 - 2 * alpha) - alpha * r / (1 - alpha - r)
        variance += 0 if r else 3 * (alpha * (1 - alpha) / (1 - 2 * alpha)) ** 2
    return Scaled(kpz.GAUSSIAN, at.real(mean + HALF), at.real(variance).sqrt())


def _start(at: _Place) -> Scaled:
    mean, variance = at.plateau(at.r)
    return Scaled(kpz.GAUSSIAN, at.real(mean + HALF), at.real(variance).sqrt())


def _goe(at: _Place) -> Scaled:
    assert at.lattice is not None
    centre = at.t / 4 - Fraction(at.y, 2) + Fraction(at.lattice.first - 1, 2)
    return Scaled(kpz.GOE, at.real(centre), cube_root(at.real(at.t / 64)))


def _shock(at: _Place) -> Scaled:
    """The height is the lesser of those that the two sides would give, and these are independent."""
    sides = _boundary(at), _goe(at) if at.lattice else _start(at)
    wide, narrow = sides if (sides[0].scale - sides[1].scale).sign >= 0 else sides[::-1]
    shift, ratio = parameter((wide.centre - narrow.centre) / wide.scale), parameter(narrow.scale / wide.scale)
    return Scaled(kpz.maximum(wide.law, narrow.law, shift=shift, scale=ratio), wide.centre, wide.scale)


# Where they hold, from the empty line and from a Bernoulli start.


def _lead(at: _Place) -> float:
    """By how many standard deviations the boundary's plateau lies below the start's; infinite if one cannot be here."""
    if at.left >= 0:
        return -math.inf
    if at.right >= 0:
        return math.inf
    return _separation(at, at.plateau(at.alpha), at.plateau(at.r))


def _separation(at: _Place, lower: tuple[Fraction, Fraction], upper: tuple[Fraction, Fraction]) -> float:
    """The difference of two means, in its standard deviations. Each comes with its variance."""
    return float(at.real(upper[0] - lower[0]) / at.real(lower[1] + upper[1]).sqrt())


def _depth(at: _Place) -> float:
    """How far the site is outside the fan, as a parameter."""
    return -float(at.scaled(min(at.left, at.right)))


def _has_shock_left(at: _Place) -> bool:
    """Whether a shock, and not a fan, joins the two densities, and the site is clear of the boundary."""
    return float(at.scaled(min(at.r - at.alpha, HALF - at.fan))) >= _YOUNG_SHOCK


def _is_too_deep(at: _Place) -> bool:
    """Whether the site is so far out of the fan that only the Gaussian laws are left."""
    if at.fan <= 0:
        return True
    if _has_shock_left(at):
        return _depth(at) >= _YOUNG_SHOCK
    return _depth(at) >= (_DEEPEST_FROM_BERNOULLI if at.r else _DEPTH_RANGE[1])


def _is_gaussian(at: _Place) -> bool:
    if _is_too_deep(at):
        return at.fan > 0 or at.r > 0
    if (depth := _depth(at)) < _DEPTH_RANGE[0]:
        return False
    # A plateau's variance has its own current, where the other laws have the fan's. At a shock two misfits may cancel.
    lead = _lead(at)
    densities = [at.alpha, at.r] if abs(lead) < _CLEAR_LEAD else [at.alpha if lead > 0 else at.r]
    misfit = sum(m * (1 - m) / at.current - 1 for m in densities) / Fraction(len(densities))
    return float(at.real(abs(misfit))) * math.pow(depth, 1.5) >= _GAUSSIAN_FROM


def _shock_stands(at: _Place) -> bool:
    """Whether the two plateaus still compete at the boundary, from which a shock has then not got clear."""
    alpha, r = at.alpha, at.r
    if not alpha < HALF < r:
        return False
    entries = [(m * (1 - m) * at.t, m * (1 - m) * abs(1 - 2 * m) * at.t) for m in (alpha, r)]
    return _separation(at, *entries) < _CLEAR_LEAD


def _is_at_shock(at: _Place) -> bool:
    return _is_gaussian(at) and abs(_lead(at)) < _SHOCK_WIDTH and not _shock_stands(at)


def _is_in_bulk(at: _Place) -> bool:
    if _is_too_deep(at):
        return False
    return _has_shock_left(at) or (at.is_far(HALF - at.fan) and at.is_far(1 - at.r - at.fan))


def _nearer_edge(at: _Place) -> Fraction:
    """The fan from the empty line has no right edge, but a front."""
    return min(at.left, at.right) if at.r else at.left


def _is_at_edge(at: _Place, edge: Fraction, other: Fraction) -> bool:
    is_other_far = not at.r or (at.is_far(other) and at.is_far(edge + other))
    return _is_in_bulk(at) and edge == _nearer_edge(at) and is_other_far


# Where they hold from the flat start.


def _flat_lead(at: _Place) -> float:
    """By how many standard deviations the boundary's plateau lies below the flat start's height."""
    if at.left >= 0:
        return -math.inf
    goe = _goe(at)
    mean, variance = at.plateau(at.alpha)
    return float((goe.centre - mean) / (goe.scale.power(2) + variance).sqrt())


def _flat_shock(at: _Place) -> Fraction:
    """The place of the shock, and 0 if there is none."""
    return max((HALF - at.alpha) * at.t, Fraction(0))


def _clearance(at: _Place) -> float:
    """The sites that a u of `_FLAT_CLEARANCE` stands for."""
    return _FLAT_CLEARANCE * math.pow(2 * at.t**2, 1 / 3)


def _has_flat_shock_formed(at: _Place) -> bool:
    return _flat_shock(at) > _clearance(at)


class Regime(NamedTuple):
    name: str
    holds: Callable[[_Place], bool]
    law: Callable[[_Place], Scaled]


FROM_INDEPENDENT_SITES = (
    Regime("shock", _is_at_shock, _shock),
    Regime("boundary", lambda at: _is_gaussian(at) and _lead(at) >= _CLEAR_LEAD, _boundary),
    Regime("start", lambda at: _is_gaussian(at) and _lead(at) <= -_CLEAR_LEAD, _start),
    Regime("GUE", lambda at: _is_in_bulk(at) and at.is_far(_nearer_edge(at), _VERY_FAR), _gue),
    Regime("left edge", lambda at: _is_at_edge(at, at.left, at.right), _left_edge),
    Regime("right edge", lambda at: _is_at_edge(at, at.right, at.left), _right_edge),
    Regime("Baik-Rains", _is_in_bulk, _baik_rains),
    Regime("crossover", lambda at: not _is_too_deep(at), _crossover),
)
"""For the empty line and a Bernoulli start. The first that holds is taken."""

FROM_FLAT = (
    Regime("shock", lambda at: _has_flat_shock_formed(at) and abs(_flat_lead(at)) < _SHOCK_WIDTH, _shock),
    Regime("boundary", lambda at: _flat_lead(at) >= _CLEAR_LEAD, _boundary),
    Regime("GOE", lambda at: _has_flat_shock_formed(at) or at.y - _flat_shock(at) >= _clearance(at), _goe),
)
"""For every second site, from site 1 or 2."""


def limit(process: Process, site: int, precision: int) -> tuple[str, Scaled]:
    """The name of the regime and its law, at a positive time."""
    _check_has_table(process)
    at = _Place(process, site, precision)
    for regime in FROM_FLAT if process.lattice else FROM_INDEPENDENT_SITES:
        if regime.holds(at):
            return regime.name, regime.law(at)
    raise ValueError(f"no limit law is known at this site: {_gap_in_table(at)}")


def _check_has_table(process: Process) -> None:
    if not process.is_tasep:
        raise ValueError("with q > 0 or gamma > 0 no limit law is known beyond site 1; limit_density gives the profile")
    if not process.alpha:
        raise ValueError("with alpha = 0 nothing enters, and no limit law is known")
    if process.initial or process.lattice not in (None, Lattice(2, 2), Lattice(1, 2)):
        raise ValueError(
            "beyond site 1 no limit law is known from this start, only from the empty line, from a Bernoulli start of "
            "a density below 1, and from Periodic(2) with first = 1 or 2"
        )


def _gap_in_table(at: _Place) -> str:
    if at.lattice is not None:
        clear = 1 + math.ceil(_flat_shock(at) + _clearance(at))
        return f"from the flat start there is no formula near the boundary, but one at site 1 and from site {clear} on"
    if at.fan <= 0:
        return "from the empty line the front has reached only the site t, and further on the height is nearly always 0"
    return "alpha is so near 1 - density that a shock stands here, by the boundary; site 1 and further sites have one"
