"""Probabilities and quantiles by value: from a window where it has the digits, and otherwise from the law again."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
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
from halfline.results.windows import is_sharp

Point = Fraction | float
"""A number as the user gave it. Only an infinity is a float."""

Event = tuple[int | None, int | None]
"""The least and the largest value of an event; None stands for no bound."""

_FAR = 2**60
"""Values are cut to this on their way to the core. No law has a probability within MPFR's range so far out."""
_TIE_DIGITS = 100
"""A quantile that is undecided at this many digits more than twice those of its level is given up as a tie."""


@dataclass(frozen=True)
class Lookup:
    """Answers to so many digits, which need not be those of the distribution."""

    pmf: Probabilities
    digits: int

    def at(self, points: list[Point]) -> Iterable[Ball]:
        """The probability of each point."""
        windows = self.pmf.windows
        values = _floors([x for x in points if not isinstance(x, float) and x.denominator == 1])
        listed = {k for k in values.values() if self.digits == windows.digits and k in windows.support}
        others = sorted(set(values.values()) - listed)
        balls = self._sharpened(others, lambda k: (k, k), lambda window: [window.at(k) for k in others])
        balls |= {k: self.pmf.of_value(k) for k in sorted(listed)}
        return (balls[values[x]] if x in values else Ball(0, digits=self.digits) for x in points)

    def at_most(self, points: list[Point]) -> Iterable[Ball]:
        """The probability up to each point."""
        floors = _floors(points)
        values = sorted(set(floors.values()))
        balls = self._sharpened(values, lambda k: (None, k), lambda window: window.at_most(values))
        return (balls[floors[x]] if x in floors else Ball(int(x > 0), digits=self.digits) for x in points)

    def more_than(self, points: list[Point]) -> Iterable[Ball]:
        """The probability above each point."""
        floors = _floors(points)
        values = sorted(set(floors.values()), reverse=True)
        balls = self._sharpened(values, lambda k: (k + 1, None), lambda window: window.more_than(values))
        return (balls[floors[x]] if x in floors else Ball(int(x < 0), digits=self.digits) for x in points)

    def _sharpened(
        self, values: list[int], event: Callable[[int], Event], read: Callable[[Window], list[Real]]
    ) -> dict[int, Ball]:
        """The probability of each value's event. `read` gives them all as a window knows them."""
        windows, balls = self.pmf.windows, dict[int, Ball]()

        def take_from(window: Window) -> list[int]:
            """Keep what has its digits, and give the other values, the farthest from the mode first."""
            found = zip(values, read(window), strict=True)
            sharp = {k: rounded(mass, self.digits) for k, mass in found if is_sharp(mass.accuracy, self.digits)}
            balls.update(sharp | balls)
            mode = windows.first.mode
            return sorted((k for k in values if k not in balls), key=lambda k: -abs(k - mode))

        def compute(k: int) -> Ball:
            if k not in balls:
                balls[k] = windows.variable.probability_between(*event(k), self.digits)
            return balls[k]

        # One value alone is cheaper to compute by itself than with a whole window.
        lacking = take_from(windows.with_digits(self.digits) if len(values) > 1 else windows.first) if values else []
        if len(lacking) > FEW_VALUES:
            depths = self._depths_for(lacking, compute)
            one_by_one = len(lacking) * windows.variable.probability_operations(
                *event(lacking[len(lacking) // 2]), self.digits
            )
            if windows.variable.window_operations(depths, self.digits) < one_by_one:
                lacking = take_from(windows.to(depths, self.digits))
        # The farthest is the likeliest to be refused, and a refusal should not come after the work on the others.
        for k in lacking:
            compute(k)
        return balls

    def _depths_for(self, farthest_first: list[int], compute: Callable[[int], Ball]) -> Depths:
        """Those of a window that gives these values their digits. The rarest on each side is computed to see."""
        windows, bits = self.pmf.windows, bits_for(self.digits)
        mode = windows.first.mode

        def depth(side: Iterable[int]) -> int:
            possible = (mass for mass in (unwrap(compute(k)) for k in side) if not mass.is_zero)
            rarity = -next(possible, Real(1)).log2_magnitude
            return max(bits + 2 + math.ceil(rarity), windows.variable.extent.first_depth(bits))

        return Depths(depth(k for k in farthest_first if k < mode), depth(k for k in farthest_first if k >= mode))

    def quantiles(self, levels: list[Point]) -> Iterable[int | float]:
        """The quantile of each level."""
        windows = self.pmf.windows
        for level in levels:
            if not 0 <= level <= 1:
                raise ValueError(f"p must be between 0 and 1, but is {exact.brief(level)}")
        if windows.source is None:
            return [windows.support.start] * len(levels)
        inner = [*{Fraction(level) for level in levels if 0 < level < 1}]
        decided = zip(inner, windows.first.quantiles(inner), strict=True)
        found: dict[Point, int | float] = {level: self._searched(level) if k is None else k for level, k in decided}
        if len(found) < len(set(levels)):
            least, largest = windows.variable.extent.least, windows.variable.extent.largest
            found |= {0: -math.inf if least is None else least, 1: math.inf if largest is None else largest}
        return (found[level] for level in levels)

    def _searched(self, level: Fraction) -> int:
        """A quantile that lies far into a tail, or whose level is next to a step."""
        rarity = math.ceil(-exact.log2(min(level, 1 - level)))
        # A level of many digits may lie that close to a step of the distribution function.
        length = math.ceil(level.denominator.bit_length() * math.log10(2))
        for doublings in range(((2 * length + _TIE_DIGITS) // self.digits).bit_length() + 1):
            digits = self.digits << doublings
            near, far = bits_for(digits) + rarity, bits_for(digits)
            (found,) = self.pmf.windows.to(
                Depths(near, far) if 2 * level <= 1 else Depths(far, near), digits
            ).quantiles([level])
            if found is not None:
                return found
        raise PrecisionError(
            f"the quantile of {exact.brief(level)} cannot be decided: the distribution function seems to take "
            "exactly that value; ask for a level a little above or below it"
        )


def _floors(points: list[Point]) -> dict[Point, int]:
    return {x: max(-_FAR, min(math.floor(x), _FAR)) for x in points if not isinstance(x, float)}


def for_each(given: Any, name: str, answers: Callable[[list[Point]], Iterable[Any]]) -> Any:
    """The answer for a number, or an array of the answers for an array."""

    def read(number: Any) -> Point:
        special = foreign.non_finite(number)
        return special if special is not None and math.isinf(special) else exact.fraction(number, name)

    if not arguments.is_many(given):
        return next(iter(answers([read(given)])))
    numbers = foreign.array(given if hasattr(given, "shape") else arguments.items(given, name, "sites"), name)
    limits.check("sites", numbers.size, f"the length of {name}")
    results = np.empty(numbers.size, dtype=object)
    for place, answer in enumerate(answers([read(number) for number in numbers.flat])):
        results[place] = answer
    return results.reshape(numbers.shape)
