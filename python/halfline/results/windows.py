"""The windows of one law. The first suits its mean, and this is the one place that decides when to go deeper."""

import math
from fractions import Fraction
from functools import cached_property

from halfline._core import Real, Window
from halfline.balls.ball import DEFAULT_DIGITS, bits_for
from halfline.balls.formatting import BITS_PER_DIGIT
from halfline.errors import LimitError
from halfline.limits import Limits, get_limits
from halfline.results.sources import Depths, RandomVariable, Source, variable_of

QUICK_OPERATIONS = 1e9
"""Work that nobody waits for."""
_LEFT_TAIL_OPERATIONS = 1e11
"""A listing holds the whole left tail if that takes no more."""
_PRICE_OF_LEFT_TAIL = 4
"""It is taken in place of a deeper bulk if it costs at most this many times as much."""
_FLOAT_DEPTH = 1074 + 56
"""The depth at which the smallest float has its digits."""


def is_sharp(accuracy: float, digits: int) -> bool:
    """Whether a ball with so many right bits keeps the promise for these digits, with room for a last rounding."""
    return accuracy >= bits_for(digits) - 1


def support_of(window: Window, least: int | None, digits: int) -> tuple[range, Real]:
    """The shortest support whose tail is surely below `10**-digits`, and that tail."""
    # The hundredth of a bit is room for the rounding of the tail.
    whole_bits, part = divmod(digits * BITS_PER_DIGIT + 0.01, 1)
    return window.support(least, Real(Fraction(2**-part)).shifted(-int(whole_bits)))


def common(first: range, second: range) -> range:
    """The values that two runs share."""
    return range(max(first.start, second.start), min(first.stop, second.stop))


def _covers(kept: Depths, wanted: Depths) -> bool:
    is_left_covered = kept.below is None or (wanted.below is not None and kept.below >= wanted.below)
    return is_left_covered and kept.above >= wanted.above


class Windows:
    """The first window of a law, and the later ones that are worth keeping. A law with no source takes one value."""

    def __init__(self, first: Window, support: range, digits: int, source: Source | None) -> None:
        self.first, self.support, self.digits, self.source = first, support, digits, source
        self.cumulants: list[Real] = []
        """The last that were summed, from order 1 on."""
        self._latest: tuple[int, Depths, Window] | None = None
        self._whole = first if self.has_digits(first, support) else None
        self._refused_under: Limits | None = None

    @cached_property
    def variable(self) -> RandomVariable:
        assert self.source is not None, "the window of one value has all its digits"
        return variable_of(self.source)

    def has_digits(self, window: Window, values: range) -> bool:
        """Whether the window holds each of these values to the law's digits."""
        return is_sharp(window.accuracy(values), self.digits)

    def to(self, depths: Depths, digits: int) -> Window:
        """A window with at least these depths and digits.

        The latest is kept, as one statistic is often followed by another that needs the same.
        """
        if self._latest is None or self._latest[0] < digits or not _covers(self._latest[1], depths):
            self._latest = digits, depths, self.variable.window(depths, digits)
        return self._latest[2]

    def first_depths(self, digits: int) -> Depths:
        """Those of a window like the first, to these digits."""
        depth = self.variable.extent.first_depth(bits_for(digits))
        return Depths(depth, depth)

    def _heavier_than(self, decades: int) -> range:
        heavy = common(self.first.heavier_than(Real(10).power(-decades)), self.support)
        return heavy or range(self.first.mode, self.first.mode + 1)

    @cached_property
    def negligible_decades(self) -> int:
        """Rows below 10 to minus this are outside the bulk.

        With few digits, those of a wide law would add up to much. So the bulk goes further where that is free.
        """
        decades = max(self.digits, DEFAULT_DIGITS)
        is_covered = self.first.below.log2_magnitude < -decades * BITS_PER_DIGIT
        return decades if is_covered and self.has_digits(self.first, self._heavier_than(decades)) else self.digits

    @cached_property
    def bulk(self) -> range:
        """From the first to the last value whose probability is not negligible; at least the mode."""
        return self._heavier_than(self.negligible_decades)

    def _depth_for(self, *values: int) -> int:
        """The depth at which these values have their digits. The first window shows their sizes."""
        return bits_for(self.digits) + 2 + math.ceil(-min(self.first.at(value).log2_magnitude for value in values))

    def whole(self, most_operations: float = _LEFT_TAIL_OPERATIONS) -> Window | None:
        """A window that holds the whole support to its digits, unless its left tail is too dear."""
        if self._whole is None and self.variable.extent.least is not None and self._refused_under != get_limits():
            depths = Depths(None, self._depth_for(self.support[-1]))
            if self.variable.window_operations(depths, self.digits) <= most_operations:
                try:
                    self._whole = self.to(depths, self.digits)
                except LimitError:
                    # An offer counts on the first attempt, and only that shows how far down the tail goes.
                    self._refused_under = get_limits()
        return self._whole

    @cached_property
    def sharp_bulk(self) -> Window:
        """A window that holds the support to its digits, but perhaps for its far left tail."""
        # Where the support starts at the least value, that alone has put the values left of the bulk in it.
        has_left_tail = self.variable.extent.least is not None
        values = range(self.bulk.start, self.support.stop) if has_left_tail else self.support
        if self.has_digits(self.first, values):
            return self.first
        depth = self._depth_for(values[0], values[-1])
        operations = self.variable.window_operations(Depths(depth, depth), self.digits)
        if operations == math.inf:
            # Floats and plots make do, and a Ball is computed by itself or refused.
            return self.whole() or self.first
        whole = self.whole(min(_PRICE_OF_LEFT_TAIL * operations, _LEFT_TAIL_OPERATIONS))
        return whole or self.to(Depths(depth, depth), self.digits)

    def for_listing(self, values: range, most_operations: float = _LEFT_TAIL_OPERATIONS) -> Window:
        """The best window for these values of the support. It lacks digits only in a left tail that is too dear."""
        if self.has_digits(self.first, values):
            return self.first
        # Values far into the left tail must not wait for a bulk that cannot hold them.
        is_far_left = values.stop < self.first.values.start - len(self.first.values)
        near = self.first if is_far_left else self.sharp_bulk
        return near if self.has_digits(near, values) else self.whole(most_operations) or near

    def for_floats(self) -> Window:
        """A window that goes as far as floats do if that is cheap, and otherwise one that has the bulk's digits."""
        if self.source is None:
            return self.first
        depths = Depths(_FLOAT_DEPTH, _FLOAT_DEPTH)
        first_operations = self.variable.window_operations(self.first_depths(self.digits), self.digits)
        budget = max(QUICK_OPERATIONS, _PRICE_OF_LEFT_TAIL * first_operations)
        is_cheap = self.variable.window_operations(depths, DEFAULT_DIGITS) <= min(budget, _LEFT_TAIL_OPERATIONS)
        return self.to(depths, DEFAULT_DIGITS) if is_cheap else self.sharp_bulk
