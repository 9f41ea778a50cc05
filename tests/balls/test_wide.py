"""Wide balls are taken by their ends: a result holds the true range, and hardly more."""

import random
from fractions import Fraction as F
from itertools import product

import mpmath
import pytest

import halfline as hl


def between(low, high):
    return hl.Ball((F(low) + F(high)) / 2, (F(high) - F(low)) / 2)


def assert_is_range(ball, values, slack=1e-9):
    assert all(value in ball for value in values)
    assert 2 * ball.rad <= (max(values) - min(values)) * (1 + F(slack))


@pytest.mark.parametrize(
    ("function", "reference"),
    [
        (lambda x: x.exp(), mpmath.exp),
        (lambda x: (-x).exp(), lambda x: mpmath.exp(-x)),
        (lambda x: x.log(), mpmath.log),
        (lambda x: x.log10(), mpmath.log10),
        (lambda x: x.sqrt(), mpmath.sqrt),
        *[(function, function) for function in (lambda x: 1 / x, lambda x: -1 / -x, lambda x: x * x, lambda x: 2**x)],
        *[(lambda x, n=n: (-x) ** n,) * 2 for n in (-3, -2, 2, 3, 50)],
        (lambda x: x**0.25,) * 2,
    ],
)
@pytest.mark.parametrize("ends", [(1, 3), (F(1, 2**30), 20), (1, F(9, 8))])
@mpmath.workdps(80)
def test_a_monotone_function(function, reference, ends):
    values = (reference(mpmath.mpf(F(end).numerator) / F(end).denominator) for end in ends)
    exact = [hl.Ball(value, digits=80).mid for value in values]
    assert_is_range(function(between(*ends)), exact)


def test_what_is_positive_stays_so():
    assert hl.Ball(0, 2) in hl.Ball(0, 2).exp().log()
    assert hl.Ball(0, 2).exp().log() in hl.Ball(0, "2.000001")
    # So wide a ball cannot tell its lower end from 0, but has no point below.
    assert hl.Ball(0, 100).exp().sqrt().overlaps(hl.Ball(-50).exp())


def test_products_and_quotients():
    rng = random.Random(1)
    for _ in range(200):
        a, b = (sorted(rng.sample(range(-20, 21), 2)) for _ in range(2))
        assert_is_range(between(*a) * between(*b), [x * y for x, y in product(a, b)])
        assert_is_range(between(*a) ** 3, [x**3 for x in a])
        if b[0] * b[1] > 0:
            assert_is_range(between(*a) / between(*b), [F(x, y) for x, y in product(a, b)])


def test_the_reciprocal_of_a_rectangle():
    rng = random.Random(2)
    for xs, ys in [([1, 3], [1, 3])] + [[sorted(rng.sample(range(-6, 7), 2)) for _ in "xy"] for _ in range(100)]:
        z = hl.ComplexBall(between(*xs), between(*ys))
        if 0 in z:
            with pytest.raises(ZeroDivisionError):
                1 / z
            continue
        # The extremes lie at points with integer parts.
        points = list(product(range(xs[0], xs[1] + 1), range(ys[0], ys[1] + 1)))
        assert_is_range((1 / z).real, [F(x, x * x + y * y) for x, y in points])
        assert_is_range((z**-1).imag, [F(-y, x * x + y * y) for x, y in points])


def test_a_rectangle_that_passes_close_to_zero():
    inverse = 1 / hl.ComplexBall(between(F(1, 2**40), 1), hl.Ball(0, 1))
    assert 2**40 in inverse
    assert inverse.real < 2**40 + 1
