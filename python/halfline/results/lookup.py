"""Probabilities and quantiles by value: from a window where it has the digits, and otherwise from the law again."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from halfline import limits
from halfline._core import Real, Window
from halfline.balls.ball import Ball, bits_for, rounded, unwrap
from halfline.errors import PrecisionError
from halfline.inputs import arguments, exact, foreign
from halfline.results.probabilities import FEW_VALUES, Probabilities
from halfline.results.sources import Depths
from halfline.results.windows import Windows, is_sharp

Point = Fraction | float
"""A number as the user gave it. Only an infinity is a float."""

Event = tuple[int | None, int | None]
"""The least and the largest value of an event; None stands for no bound."""

_SURE: Event = (None, None)
_IMPOSSIBLE: Event = (1, 0)
_FAR = 2**60
"""Values are cut to this on their way to the core. No law has a probability within MPFR's range so far out."""
_TIE_DIGITS = 100
"""A quantile that is undecided at this many digits more than twice those of its level is given up as a tie."""


def _floor(x: Fraction) -> int:
    return max(-_FAR, min(math.floor(x), _FAR))


def equal_to(x: Point) -> Event:
    return (_floor(x), _floor(x)) if not isinstance(x, float) and x.denominator == 1 else _IMPOSSIBLE


def at_most(x: Point) -> Event:
    return (_SURE if x > 0 else _IMPOSSIBLE) if isinstance(x, float) else (None, _floor(x))


def more_than(x: Point) -> Event:
    return (_SURE if x < 0 else _IMPOSSIBLE) if isinstance(x, float) else (_floor(x) + 1, None)


def _includes(low: int | None, high: int | None, least: int | None, largest: int | None) -> bool:
    """Whether the values `low..high` include `least..largest`. None stands for no end."""
    has_least = low is None or (least is not None and low <= least)
    return has_least and (high is None or (largest is not None and high >= largest))


def _is_sure(windows: Windows, low: int | None, high: int | None) -> bool:
    """Whether an event has every possible value. A window that leaves out a tail cannot tell."""
    values = windows.first.values
    if windows.source is None or not _includes(low, high, values.start, values.stop - 1):
        return False
    # Only now is the extent asked for, since with a given count it costs that count's probability.
    return _includes(low, high, windows.variable.extent.least, windows.variable.extent.largest)


def probabilities(pmf: Probabilities, events: list[Event], digits: int) -> list[Ball]:
    """To so many digits, which need not be those of the distribution. If they are, a row of `pmf` gives its Ball."""
    events = [_SURE if _is_sure(pmf.windows, *event) else event for event in events]
    support = pmf.windows.support if digits == pmf.windows.digits else range(0)
    rows = {(low, low) for low, high in events if low is not None and low == high and low in support}
    balls = _sharpened(pmf.windows, set(events) - rows, digits)
    balls |= {row: pmf.of_value(row[0]) for row in sorted(rows)}
    return [balls[event] for event in events]


def _sharpened(windows: Windows, events: set[Event], digits: int) -> dict[Event, Ball]:
    """Their probabilities: from the first window, from a better one where that pays, and the rest one by one."""
    balls: dict[Event, Ball] = {}

    def take_from(window: Window) -> list[Event]:
        """Keep what has its digits, and give the other events. In the order of their lengths they take one pass."""
        asked = sorted(events - balls.keys(), key=lambda event: (event[1] or 0) - (event[0] or 0))
        found = zip(asked, window.probabilities(asked), strict=True)
        balls.update((event, rounded(mass, digits)) for event, mass in found if is_sharp(mass.accuracy, digits))
        return [event for event in asked if event not in balls]

    def compute(event: Event) -> Ball:
        if event not in balls:
            balls[event] = windows.variable.probability_between(*event, digits)
        return balls[event]

    def depth(side: Iterable[Event]) -> int:
        """That of a window which gives these events their digits. The rarest, which is first, is computed to see."""
        possible = (mass for mass in map(unwrap, map(compute, side)) if not mass.is_zero)
        rarity = -next(possible, Real(1)).log2_magnitude
        return max(bits_for(digits) + 2 + math.ceil(rarity), windows.first_depths(digits).above)

    lacking = take_from(windows.first)
    # One event alone is cheaper to compute by itself than with a whole window.
    if len(lacking) > 1 and digits > windows.digits:
        lacking = take_from(windows.to(windows.first_depths(digits), digits))
    # The farthest is the likeliest to be refused, and a refusal should not come after the work on the others.
    mode = windows.first.mode if lacking else 0
    offsets = {event: next(end for end in event if end is not None) - mode for event in lacking}
    lacking.sort(key=lambda event: -abs(offsets[event]))
    if len(lacking) > FEW_VALUES:
        depths = Depths(depth(e for e in lacking if offsets[e] < 0), depth(e for e in lacking if offsets[e] >= 0))
        one_by_one = len(lacking) * windows.variable.probability_operations(*lacking[len(lacking) // 2], digits)
        if windows.variable.window_operations(depths, digits) < one_by_one:
            take_from(windows.to(depths, digits))
    return balls | {event: compute(event) for event in lacking}


def quantiles(windows: Windows, levels: list[Point]) -> list[int | float]:
    """The quantile of each level."""
    for level in levels:
        if not 0 <= level <= 1:
            raise ValueError(f"p must be between 0 and 1, but is {exact.brief(level)}")
    if windows.source is None:
        return [windows.support.start] * len(levels)
    inner = [*{Fraction(level) for level in levels if 0 < level < 1}]
    decided = zip(inner, windows.first.quantiles(inner), strict=True)
    found: dict[Point, int | float] = {level: _searched(windows, level) if k is None else k for level, k in decided}
    if len(found) < len(set(levels)):
        least, largest = windows.variable.extent.least, windows.variable.extent.largest
        found |= {0: -math.inf if least is None else least, 1: math.inf if largest is None else largest}
    return [found[level] for level in levels]


def _searched(windows: Windows, level: Fraction) -> int:
    """A quantile that lies far into a tail, or whose level is next to a step."""
    rarity = math.ceil(-exact.log2(min(level, 1 - level)))
    # A level of many digits may lie that close to a step of the distribution function.
    length = math.ceil(level.denominator.bit_length() * math.log10(2))
    for doublings in range(((2 * length + _TIE_DIGITS) // windows.digits).bit_length() + 1):
        digits = windows.digits << doublings
        near, far = bits_for(digits) + rarity, bits_for(digits)
        depths = Depths(near, far) if 2 * level <= 1 else Depths(far, near)
        if (found := windows.to(depths, digits).quantiles([level])[0]) is not None:
            return found
    raise PrecisionError(
        f"the quantile of {exact.brief(level)} cannot be decided: the distribution function seems to take "
        "exactly that value; ask for a level a little above or below it"
    )


def for_each(given: Any, name: str, answers: Callable[[list[Point]], list[Any]]) -> Any:
    """The answer for a number, or an array of the answers for an array."""

    def read(number: Any) -> Point:
        special = foreign.non_finite(number)
        return special if special is not None and math.isinf(special) else exact.fraction(number, name)

    if not arguments.is_many(given):
        return answers([read(given)])[0]
    numbers = foreign.array(given if hasattr(given, "shape") else arguments.items(given, name, "sites"), name)
    limits.check("sites", numbers.size, f"the length of {name}")
    return np.fromiter(answers([read(number) for number in numbers.flat]), object).reshape(numbers.shape)
