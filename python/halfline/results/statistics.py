"""Cumulants and their generating function, from windows that are as deep as each needs. The core sums them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from halfline import limits
from halfline._core import Real, Window
from halfline.balls.ball import Ball, bits_for, rounded
from halfline.balls.precision import Effort, Estimate, refine
from halfline.inputs import exact
from halfline.results.sources import Depths
from halfline.results.windows import Windows, is_sharp

_CUMULANT_STEP_COST = 10**4
"""The machine operations for one of the order² terms between moments and cumulants."""
_SPARE_DEPTH = 16


@dataclass(frozen=True)
class Statistics:
    """Those of one law, to so many digits."""

    windows: Windows
    digits: int

    @property
    def _only_value(self) -> int | None:
        return self.windows.support.start if self.windows.source is None else None

    def _may_be_zero(self, order: int) -> bool:
        """Odd cumulants vanish for a symmetric law. Only one that can be negative is ever that, and its mean is 0 only
        if it can be positive too."""
        least, largest = self.windows.variable.extent.least, self.windows.variable.extent.largest
        can_be_negative, can_be_positive = least is None or least < 0, largest is None or largest > 0
        return order % 2 == 1 and can_be_negative and (can_be_positive or order > 1)

    def cumulant(self, order: int, may_vanish: bool = False) -> Ball:
        limits.check("work", order**2 * _CUMULANT_STEP_COST, "the work on a cumulant of this order")
        if self._only_value is not None:
            return Ball(self._only_value if order == 1 else 0, digits=self.digits)
        return self._of_cumulants(order, lambda cumulants: cumulants[-1], may_vanish)

    def deviation(self) -> Ball:
        if self._only_value is not None:
            return Ball(0, digits=self.digits)
        return self._of_cumulants(2, lambda cumulants: cumulants[1].sqrt())

    def standardized(self, order: int, name: str) -> Ball:
        if self._only_value is not None:
            raise ValueError(f"a law that takes one value has no {name}")
        return self._of_cumulants(order, lambda cumulants: cumulants[-1] / cumulants[1].sqrt().power(order))

    def _of_cumulants(self, order: int, formula: Callable[[list[Real]], Real], may_vanish: bool = False) -> Ball:
        """A formula of the cumulants up to `order`: from those last summed, the first window, or a deeper one."""
        windows = self.windows

        def from_window(window: Window) -> Real:
            windows.cumulants = window.cumulants(windows.variable.extent, order)
            return formula(windows.cumulants)

        def from_deeper_window(effort: Effort) -> Estimate:
            depth = windows.variable.extent.depth_for_moment(order, bits_for(effort.digits))
            return Estimate([from_window(windows.to(Depths(depth, depth), effort.digits))])

        def is_enough(value: Real) -> bool:
            return is_sharp(value.accuracy - 1, self.digits)

        if len(windows.cumulants) >= order and is_enough(value := formula(windows.cumulants[:order])):
            return rounded(value, self.digits)
        if not is_enough(value := from_window(windows.first)):
            (value,) = refine(from_deeper_window, self.digits, may_vanish=may_vanish or self._may_be_zero(order))
        return rounded(value, self.digits)

    def cgf(self, s: Fraction) -> Ball:
        """`log E e^(sX)`."""
        windows = self.windows
        if self._only_value is not None or not s:
            return Ball(s * windows.support.start, digits=self.digits)
        extent = windows.variable.extent
        # With the whole left tail nothing is neglected on that side, however negative s is.
        whole = windows.whole() if s < 0 and extent.least is not None else None
        first = whole or windows.first
        light_depth = bits_for(self.digits) + _SPARE_DEPTH + math.ceil(max(-exact.log2(abs(s)), 0))

        def window_for(effort: Effort) -> Window:
            if effort.attempt == 1 and self.digits <= windows.digits:
                return first
            heavy, light = effort.truncation, min(effort.truncation, light_depth << max(effort.attempt - 2, 0))
            depths = Depths(None, heavy) if whole else Depths(light, heavy) if s > 0 else Depths(heavy, light)
            return windows.to(depths, max(effort.digits, windows.digits))

        heavy_mass = first.above if s > 0 or whole else first.below
        first_depth = extent.first_depth(bits_for(self.digits))
        depth = first_depth if heavy_mass.is_zero else max(-heavy_mass.log2_magnitude, first_depth)
        (value,) = refine(
            lambda effort: Estimate(*window_for(effort).cgf(extent, s, effort)), self.digits, truncation=depth
        )
        return rounded(value, self.digits)
