"""Cumulants and their generating function, from windows that are as deep as each needs. The core sums them."""

import math
from collections.abc import Callable
from fractions import Fraction

from halfline import limits
from halfline._core import Extent, Real, Window
from halfline.balls.ball import Ball, bits_for, digits_for, rounded
from halfline.balls.precision import Effort, Estimate, refine
from halfline.inputs import exact
from halfline.results.sources import Depths
from halfline.results.windows import Windows, is_sharp

_CUMULANT_STEP_COST = 10**4
"""The machine operations for one of the order² terms between moments and cumulants."""
_SPARE_DEPTH = 16

Formula = Callable[[list[Real]], Real]
"""A statistic as a function of the cumulants, from order 1 on."""


def _may_be_zero(extent: Extent, order: int) -> bool:
    """Odd cumulants vanish for a symmetric law. Only one that can be negative is ever that, and its mean is 0 only if
    it can be positive too."""
    can_be_negative = extent.least is None or extent.least < 0
    can_be_positive = extent.largest is None or extent.largest > 0
    return order % 2 == 1 and can_be_negative and (can_be_positive or order > 1)


def _from_deeper_windows(
    windows: Windows, order: int, statistic: Callable[[Window], Real], from_first: Real, digits: int, may_vanish: bool
) -> Real:
    """The whole radius counts as a truncation, so that a window goes no deeper than it must: for the master equation
    a few more bits cost many times the work."""
    extent, bits = windows.variable.extent, bits_for(digits)
    may_vanish = may_vanish or _may_be_zero(extent, order)
    # A window must be deeper than the absolute accuracy of a moment by these bits.
    spread_bits = extent.depth_for_moment(order, bits) - bits
    first_bits = windows.first_depths(windows.digits).above - spread_bits

    def estimate(effort: Effort) -> Estimate:
        wanted = effort.truncation * effort.boost
        depth = extent.depth_for_moment(order, wanted)
        its_digits = max(digits_for(wanted), digits)
        is_first = effort.attempt == 1 and first_bits >= bits
        value = from_first if is_first else statistic(windows.to(Depths(depth, depth), its_digits))
        return Estimate([value.midpoint() - value.radius()], value.radius() * 2)

    return refine(estimate, digits, truncation=max(first_bits, bits), may_vanish=may_vanish)[0]


def of_cumulants(windows: Windows, order: int, formula: Formula, digits: int, may_vanish: bool = False) -> Ball:
    """A formula of the cumulants up to `order`: from those last summed, the first window, or a deeper one."""
    limits.check("work", order**2 * _CUMULANT_STEP_COST, "the work on a cumulant of this order")
    if windows.source is None:
        return rounded(formula([Real(windows.support.start), *[Real(0)] * (order - 1)]), digits)

    def from_window(window: Window) -> Real:
        windows.cumulants = window.cumulants(windows.variable.extent, order)
        return formula(windows.cumulants)

    def is_enough(value: Real) -> bool:
        return is_sharp(value.accuracy - 1, digits)

    if len(windows.cumulants) >= order and is_enough(value := formula(windows.cumulants[:order])):
        return rounded(value, digits)
    if not is_enough(value := from_window(windows.first)):
        value = _from_deeper_windows(windows, order, from_window, value, digits, may_vanish)
    return rounded(value, digits)


def cgf(windows: Windows, s: Fraction, digits: int) -> Ball:
    """`log E e^(sX)`."""
    if windows.source is None or not s:
        return Ball(s * windows.support.start, digits=digits)
    extent = windows.variable.extent
    # With the whole left tail nothing is neglected on that side, however negative s is.
    whole = windows.whole() if s < 0 and extent.least is not None else None
    first = whole or windows.first
    light_depth = bits_for(digits) + _SPARE_DEPTH + math.ceil(max(-exact.log2(abs(s)), 0))

    def window_for(effort: Effort) -> Window:
        if effort.attempt == 1 and digits <= windows.digits:
            return first
        heavy, light = effort.truncation, min(effort.truncation, light_depth << max(effort.attempt - 2, 0))
        depths = Depths(None, heavy) if whole else Depths(light, heavy) if s > 0 else Depths(heavy, light)
        return windows.to(depths, max(effort.digits, windows.digits))

    heavy_mass = first.above if s > 0 or whole else first.below
    depth = max(0 if heavy_mass.is_zero else -heavy_mass.log2_magnitude, extent.first_depth(bits_for(digits)))
    (value,) = refine(lambda effort: Estimate(*window_for(effort).cgf(extent, s, effort)), digits, truncation=depth)
    return rounded(value, digits)
