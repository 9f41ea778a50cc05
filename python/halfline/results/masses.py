"""Sums of a table's probabilities: the distribution function, its complement, and quantiles."""

import math
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from functools import cache, partial
from itertools import accumulate, pairwise

import numpy as np

from halfline._core import Real
from halfline.balls.ball import bits_for, wrap
from halfline.errors import PrecisionError
from halfline.inputs import exact
from halfline.results.tabulation import Table

_TIE_DIGITS = 100
"""A quantile that is undecided at this many digits more than twice those of its level is given up as a tie."""


def _ends_below(table: Table, values: Iterable[int]) -> dict[int, int]:
    """For each value, the number of rows that belong to it and to smaller ones."""
    return {value: min(max(value - table.origin + 1, 0), len(table.weights)) for value in values}


def _running_sums(table: Table, ends: list[int]) -> dict[int, Real]:
    """For each of these rows, which increase or decrease, the sum of the weights between the first one and it."""
    parts = (table.weights.sum((min(pair), max(pair))) for pair in pairwise(ends))
    return dict(zip(ends, accumulate(parts, initial=Real(0)), strict=True))


def at(table: Table, value: int) -> Real:
    """`P(X = value)`, as accurate as the table makes it."""
    if 0 <= (row := value - table.origin) < len(table.weights):
        return table.weights[row]
    return Real(0) if row < 0 and table.has_least else Real(0).plus_up_to(table.lack)


def at_most(table: Table, values: Iterable[int]) -> dict[int, Real]:
    """`P(X ≤ value)` for each value, as accurate as the table makes it."""
    ends, length = _ends_below(table, values), len(table.weights)
    sums = _running_sums(table, sorted({0, *ends.values()}))

    def mass(value: int) -> Real:
        if ends[value] == length and table.lack.is_zero:
            return Real(1)
        has_values_outside = not table.has_least or value - table.origin >= length
        return sums[ends[value]].plus_up_to(table.lack) if has_values_outside else sums[ends[value]]

    return {value: mass(value) for value in ends}


def more_than(table: Table, values: Iterable[int]) -> dict[int, Real]:
    """`P(X > value)` for each value, as accurate as the table makes it."""
    ends = _ends_below(table, values)
    sums = _running_sums(table, sorted({len(table.weights), *ends.values()}, reverse=True))
    return {
        value: Real(1) if not end and table.has_least else sums[end].plus_up_to(table.lack)
        for value, end in ends.items()
    }


def _guesses(table: Table, levels: Iterable[Fraction]) -> dict[Fraction, int]:
    """The quantiles as floats see them."""
    sums = np.cumsum(table.weights.floats((0, len(table.weights))))
    return {level: table.origin + int(np.searchsorted(sums, float(level))) for level in levels}


def _judge(table: Table, values: Collection[int]) -> Callable[[int, Fraction], bool | None]:
    """For these values, whether `P(X ≤ value) ≥ level`; None where the table does not decide it."""
    below, above = (cache(partial(side, table, values)) for side in (at_most, more_than))

    def is_reached(value: int, level: Fraction) -> bool | None:
        # The smaller side is the one that the table knows to its own digits.
        if level <= Fraction(1, 2):
            mass = wrap(below()[value], 1)
            return True if mass >= level else False if mass < level else None
        mass = wrap(above()[value], 1)
        return True if mass <= 1 - level else False if mass > 1 - level else None

    return is_reached


def _bisected(table: Table, level: Fraction) -> int | None:
    """The least value with `P(X ≤ value) ≥ level`, if the table decides it."""
    values = range(table.origin, table.origin + len(table.weights))
    least = table.origin + bisect_left(values, True, key=lambda value: _judge(table, [value])(value, level) is True)
    return least if least in values and _judge(table, [least - 1])(least - 1, level) is False else None


def quantiles(table_to: Callable[[int, int], Table], levels: set[Fraction], digits: int) -> dict[Fraction, int]:
    """The quantiles of levels strictly between 0 and 1, from the tables `table_to(digits, depth)`."""
    table = table_to(digits, 0)
    guesses = _guesses(table, levels)
    is_reached = _judge(table, {value for guess in guesses.values() for value in (guess - 1, guess)})
    return {
        level: k if is_reached(k, level) and is_reached(k - 1, level) is False else _searched(table_to, level, digits)
        for level, k in guesses.items()
    }


def _searched(table_to: Callable[[int, int], Table], level: Fraction, digits: int) -> int:
    """A quantile that lies far into a tail, or whose level is next to a step."""
    rarity = math.ceil(-exact.log2(min(level, 1 - level)))
    # A level of many digits may lie that close to a step of the distribution function.
    length = math.ceil(level.denominator.bit_length() * math.log10(2))
    doublings = ((2 * length + _TIE_DIGITS) // digits).bit_length()
    finer = [digits << power for power in range(doublings + 1)]
    for wanted, depth in [(digits, 0), *((more, rarity + bits_for(more)) for more in finer)]:
        if (found := _bisected(table_to(wanted, depth), level)) is not None:
            return found
    raise PrecisionError(
        f"the quantile of {exact.brief(level)} cannot be decided: the distribution function seems to take "
        "exactly that value; ask for a level a little above or below it"
    )
