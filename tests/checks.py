"""Assertions on balls, and slow Pfaffians to hold the fast ones against."""

from fractions import Fraction

import halfline as hl


def assert_tight(ball, digits=15):
    assert ball.rad <= abs(ball.mid) / 10**digits


def assert_holds(ball, value, digits=15, error=0):
    """The ball keeps its promise, and holds a value that is known to within `error`."""
    assert_tight(ball, digits)
    assert abs(ball.mid - Fraction(value)) <= ball.rad + error, f"{ball!r} misses {float(value)}"


def assert_agree(first, second, digits=15):
    """Both are tight, and they overlap."""
    assert_tight(second, digits)
    assert_holds(first, second.mid, digits, second.rad)


def assert_near(ball, value, within):
    """For a sum that cancels, whose radius is absolute."""
    difference = ball - value
    assert abs(difference.mid) + difference.rad <= within, f"{ball!r} is not {value!r}"


def assert_exactly(ball, value):
    assert isinstance(ball, hl.Ball)
    assert (ball.mid, ball.rad) == (value, 0)


def expansion(a, rows=None):
    """The Pfaffian by its definition."""
    rows = list(range(len(a))) if rows is None else list(rows)
    if len(rows) < 2:
        return 1 - len(rows)
    first, *rest = rows
    return sum((-1) ** k * a[first][j] * expansion(a, rest[:k] + rest[k + 1 :]) for k, j in enumerate(rest))


def skew(size, entry):
    upper = {(i, j): entry(i, j) for i in range(size) for j in range(i + 1, size)}
    return [[upper[i, j] if i < j else -upper[j, i] if j < i else 0 for j in range(size)] for i in range(size)]
