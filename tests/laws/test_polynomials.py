"""The polynomials Φ and Υ as objects: their text, their values at many points, and their roots."""

import sys
from fractions import Fraction as F
from importlib import import_module
from itertools import pairwise

import flint
import numpy as np
import pytest
from checks import assert_agree, assert_exactly, assert_tight

import halfline as hl
from halfline._core import Real
from halfline.laws.point_process import roots

PROCESS = hl.TASEP("7/10").at(3, (9, 7)).point_process(6)
POLYNOMIALS = PROCESS.skew_polynomials() + PROCESS.biorthogonal_polynomials()


@pytest.mark.parametrize("polynomial", POLYNOMIALS, ids=range(6))
def test_the_text_is_the_polynomial(polynomial):
    assert eval(str(polynomial), {"x": 2.5}) == pytest.approx(float(polynomial(2.5)), rel=1e-11)
    assert "+ -" not in str(polynomial)


def test_arrays_keep_their_shape_and_every_digit():
    polynomial, points = POLYNOMIALS[5], np.array([[0.1, 2, -3], [7, 1e9, 0.5]])
    values = polynomial(points, digits=30)
    assert values.shape == points.shape
    for point, value in zip(points.flat, values.flat, strict=True):
        assert_agree(value, polynomial(point, digits=30), 30)
    assert polynomial([]).shape == (0,)
    assert_agree(polynomial(iter(["1/3"]))[0], polynomial(F(1, 3)))
    with pytest.raises(ValueError, match="x must be finite"):
        polynomial([1, float("nan")])


def test_complex_points_and_balls():
    polynomial, z = PROCESS.biorthogonal_polynomials(digits=40)[1], hl.ComplexBall(hl.Ball("3/2", digits=40), -2)
    expected = sum(coefficient * z**power for power, coefficient in enumerate(polynomial.coefficients))
    around_two, value, on_the_axis = polynomial([hl.Ball(2, "1e-5"), 1.5 - 2j, 3 + 0j], digits=20)
    assert_agree(value.real, expected.real, 20)
    assert_agree(value.imag, expected.imag, 20)
    assert_exactly(on_the_axis.imag, 0)
    assert polynomial("1.99999") in around_two
    assert polynomial("2.00001") in around_two


def test_the_roots_that_floats_take_for_complex_are_real():
    phi = hl.TASEP(1).at(100).point_process(30).skew_polynomials()[28]
    found = phi.roots()
    assert [root.imag for root in found] == [0] * 28
    assert all(left.real < right.real for left, right in pairwise(found))
    # A change of sign across each ball proves its root, and shares no code with the search.
    ends = [[root.real.mid - root.real.rad, root.real.mid + root.real.rad] for root in found]
    assert all(below * above < 0 for below, above in phi(ends))
    for root in found:
        assert_tight(root.real)


@pytest.mark.parametrize("polynomial", POLYNOMIALS, ids=range(6))
def test_the_roots_give_the_polynomial_back(polynomial):
    precision, found = flint.ctx.prec, polynomial.roots(digits=40)
    assert (len(found), flint.ctx.prec) == (polynomial.degree, precision)
    product = hl.ComplexBall(polynomial.coefficients[-1], 0)
    for root in found:
        assert_tight(root.real, 40)
        assert_tight(root.imag, 40)
        assert 0 in polynomial(root)
        product *= F(1, 3) - root
    assert product.overlaps(polynomial("1/3"))


def test_roots_that_are_complex_zero_or_multiple():
    def parts(*coefficients):
        found = roots.enclosures([Real(c, 100) for c in coefficients], 60)
        return found and sorted((float(real), float(imag)) for real, imag in found)

    assert parts(0, 0, 5, -2, 1) == [(0, 0), (0, 0), (1, -2), (1, 2)]
    assert parts(1, -2, 1) is None


def test_roots_name_the_missing_library(monkeypatch):
    monkeypatch.setitem(sys.modules, "flint", None)
    with pytest.raises(ImportError, match="pip install python-flint"):
        POLYNOMIALS[2].roots()


def test_the_old_modules_still_import():
    assert import_module("halfline.laws.polynomials").Polynomial is hl.polynomials.Polynomial is hl.Polynomial
    assert import_module("halfline.laws.l_matrix") is hl.laws.l_matrix
