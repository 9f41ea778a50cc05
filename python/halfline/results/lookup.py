"""Probabilities and quantiles by value: from a table where it has the digits, and otherwise from the law again."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from halfline import limits
from halfline._core import Real
from halfline.balls.ball import Ball, bits_for, rounded, unwrap
from halfline.inputs import arguments, exact, foreign
from halfline.results import masses
from halfline.results.probabilities import Probabilities, is_sharp
from halfline.results.sources import Source, variable_of
from halfline.results.tabulation import Table

Point = Fraction | float
"""A number as the user gave it. Only an infinity is a float."""

_FEW_VALUES = 8
"""Up to this many values past the support are computed one by one."""
_MOST_BITS_PER_VALUE = 64
"""More share one deeper table, unless the tail falls so steeply that each would cost it more bits than this."""


@dataclass(frozen=True)
class Lookup:
    """Answers to `wanted` digits, from a distribution that has `digits`."""

    pmf: Probabilities
    digits: int
    source: Source | None
    wanted: int

    def at(self, points: list[Point]) -> Iterable[Ball]:
        """The probability of each point."""
        values: dict[Point, int] = {x: int(x) for x in points if not isinstance(x, float) and x.denominator == 1}
        # One value alone is cheaper to compute by itself than with a whole table.
        table = self._table_reaching(values.values()) if len(values) > 1 else self.pmf.table
        support = self.pmf.table.support

        def of_value(k: int) -> Ball:
            if self.wanted == self.digits and k in support:
                return self.pmf[k - support.start]
            return self._sharpened(masses.at(table, k), k, k)

        return (of_value(values[x]) if x in values else Ball(0, digits=self.wanted) for x in points)

    def at_most(self, points: list[Point]) -> Iterable[Ball]:
        """The probability up to each point."""
        floors = _floors(points)
        sums = masses.at_most(self._table(), floors.values())
        balls = {k: self._sharpened(mass, None, k) for k, mass in sums.items()}
        return (balls[floors[x]] if x in floors else Ball(int(x > 0), digits=self.wanted) for x in points)

    def more_than(self, points: list[Point]) -> Iterable[Ball]:
        """The probability above each point."""
        floors = _floors(points)
        sums = masses.more_than(self._table_reaching(k + 1 for k in floors.values()), floors.values())
        balls = {k: self._sharpened(mass, k + 1, None) for k, mass in sums.items()}
        return (balls[floors[x]] if x in floors else Ball(int(x < 0), digits=self.wanted) for x in points)

    def quantiles(self, levels: list[Point]) -> Iterable[int | float]:
        """The quantile of each level."""
        for level in levels:
            if not 0 <= level <= 1:
                raise ValueError(f"p must be between 0 and 1, but is {exact.brief(level)}")
        if self.source is None:
            return [self.pmf.table.support.start] * len(levels)
        inner = masses.quantiles(self.pmf.table_to, {Fraction(p) for p in levels if 0 < p < 1}, self.digits)
        return (inner[Fraction(p)] if 0 < p < 1 else self._largest() if p else self._least() for p in levels)

    def _least(self) -> int | float:
        return self.pmf.table.origin if self.pmf.table.has_least else -math.inf

    def _largest(self) -> int | float:
        table = self.pmf.table_to(self.digits)
        return math.inf if table.extent is None or table.extent.last is None else table.origin + table.extent.last

    def _table(self) -> Table:
        return self.pmf.table_to(self.wanted) if self.wanted > self.digits else self.pmf.table

    def _table_reaching(self, values: Iterable[int]) -> Table:
        """The table from which to read the probabilities of these values."""
        table = self._table()
        beyond = {k for k in values if k >= table.support.stop}
        if len(beyond) <= _FEW_VALUES or table.lack.is_zero:
            return table
        farthest = min(max(beyond), self._largest())
        smallest = unwrap(self._sharpened(masses.at(table, int(farthest)), int(farthest), int(farthest)))
        depth = bits_for(self.wanted) - smallest.log2_magnitude
        is_worthwhile = -table.lack.log2_magnitude < depth < _MOST_BITS_PER_VALUE * len(beyond)
        return self.pmf.table_to(self.wanted, math.ceil(depth)) if is_worthwhile else table

    def _sharpened(self, value: Real, low: int | None, high: int | None) -> Ball:
        """The probability of `low ≤ X ≤ high`, of which a table knows `value`."""
        if self.source is None or is_sharp(value, self.wanted):
            return rounded(value, self.wanted)
        return variable_of(self.source).probability_between(low, high, self.wanted)


def _floors(points: list[Point]) -> dict[Point, int]:
    return {x: math.floor(x) for x in points if not isinstance(x, float)}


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
