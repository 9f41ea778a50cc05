"""Balls beside the constants and expressions of SymPy and mpmath, on either side."""

import operator
from fractions import Fraction as F

import flint
import mpmath
import pytest
import sympy

import halfline as hl

ORDERS = [operator.lt, operator.le, operator.gt, operator.ge]
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]
ROOT = sympy.sqrt(2)
CONSTANTS = [
    (mpmath.pi, lambda arb: arb.pi()),
    (mpmath.euler, lambda arb: arb.const_euler()),
    (sympy.pi, lambda arb: arb.pi()),
    (sympy.Catalan, lambda arb: arb.const_catalan()),
    (ROOT, lambda arb: arb(2).sqrt()),
    (sympy.exp(-1), lambda arb: arb(-1).exp()),
    (sympy.log(3) / sympy.E + sympy.cos(1) ** 2, lambda arb: arb(3).log() / arb(1).exp() + arb(1).cos() ** 2),
    (sympy.exp(sympy.Rational(1, 10**90)) - 1, lambda arb: (arb(10) ** -90).expm1()),
]


def reference(formula):
    """From python-flint, to 1,000 bits."""
    before, flint.ctx.prec = flint.ctx.prec, 1000
    try:
        return hl.Ball(formula(flint.arb))
    finally:
        flint.ctx.prec = before


@pytest.mark.parametrize(("constant", "formula"), CONSTANTS)
def test_a_constant_is_its_true_value(constant, formula):
    true = reference(formula)
    for ball in (hl.Ball(constant, digits=60), hl.Ball(1, digits=60) * constant):
        assert true in ball
        assert ball.rad < true.mid / 10**60
    for ball in (hl.Ball(true.mid, true.mid / 10**15), hl.Ball(true.mid * F(9, 10), true.mid / 5)):
        assert constant in ball
        assert not any(relation(ball, constant) or relation(constant, ball) for relation in [*ORDERS, operator.eq])
    above = hl.Ball(true.mid * (1 + F(1, 10**25)))
    assert [bool(relation(above, constant)) for relation in ORDERS] == [False, False, True, True]
    assert [bool(relation(constant, above)) for relation in ORDERS] == [True, True, False, False]


def test_a_probability_is_not_above_its_own_value():
    empty = hl.TASEP(1).at(1).count_probability(0)
    assert not any(relation(empty, sympy.exp(-1)) or relation(sympy.exp(-1), empty) for relation in ORDERS)


@pytest.mark.parametrize(
    "number", [ROOT, sympy.pi, sympy.Integer(2), sympy.Rational(9, 4), sympy.Float(2), mpmath.pi, mpmath.mpf(2)]
)
def test_no_operator_loses_a_visible_radius(number):
    wide = hl.Ball(2, 1.5)
    twin = hl.Ball(number)
    for operation in OPERATIONS:
        assert all(operation(hl.Ball(end), twin).mid in operation(wide, number) for end in (0.501, 3.499))
        assert all(operation(twin, hl.Ball(end)).mid in operation(number, wide) for end in (0.501, 3.499))
    assert not any(relation(number, wide) or relation(wide, number) for relation in [*ORDERS, operator.eq])
    assert number != wide


def test_complex_constants_and_balls():
    wide = hl.ComplexBall(hl.Ball(2, 0.5), 1)
    for product in (wide * ROOT, ROOT * wide, mpmath.mpc(1.4, 0) * wide, -hl.Ball(2, 0.5) * (sympy.I * ROOT) * 1j):
        assert hl.Ball(2.8, 0.6) in product.real


def test_what_has_no_bound_is_refused():
    x, wide = sympy.Symbol("x"), hl.Ball(2, 0.5)
    for other, cause in [
        (x, "lose the ball's radius"),
        (sympy.gamma(sympy.Rational(1, 3)), "gamma in it has no bound"),
        (sympy.log(sympy.sin(1) ** 2 + sympy.cos(1) ** 2 - 1), "finite real"),
    ]:
        for operation in (operator.mul, operator.lt):
            for operands in ((wide, other), (other, wide)):
                with pytest.raises(TypeError, match=cause):
                    operation(*operands)
        assert wide != other


def test_a_conversion_still_takes_the_midpoint():
    wide, sharp = hl.Ball(2, 0.5), hl.Ball(2).sqrt()
    assert (mpmath.mpf(wide), mpmath.exp(wide), float(sympy.sympify(wide))) == (2, mpmath.exp(2), 2)
    assert isinstance(mpmath.mpf(2) * sharp, mpmath.mpf)
    assert isinstance(ROOT * sharp, sympy.Expr)


def test_the_eps_of_mpmath_is_that_of_its_present_precision():
    assert hl.Ball(mpmath.eps) == F(1, 2**52)
