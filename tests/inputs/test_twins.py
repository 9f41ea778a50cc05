"""Numbers in an unusual dress give what their plain twins give."""

from fractions import Fraction as F

import gmpy2
import numpy as np
import pytest
import sympy
from matrices import blocks, upper

import halfline as hl


@pytest.mark.parametrize("integer", [np.int64, np.uint8, gmpy2.mpz])
def test_a_fraction_of_another_librarys_integers(integer):
    odd = F(integer(7), integer(10))
    assert hl.TASEP(odd).at(odd).count_probability(1) == hl.TASEP("0.7").at("0.7").count_probability(1)
    assert type(hl.TASEP(odd).alpha.numerator) is int
    assert (hl.Ball(odd), hl.Ball(3) * odd, hl.Ball(1) > odd) == (hl.Ball("0.7"), hl.Ball(3) * 0.7, True)
    assert hl.pfaffian([[0, odd], [F(-7, 10), 0]]) == F(7, 10)
    with pytest.raises(ValueError, match="must be an integer, not 7/10"):
        hl.TASEP(1).at(1).count_probability(odd)


def test_a_fraction_of_long_unsigned_integers():
    long = F(np.uint64(2**63 + 1))
    assert hl.pfaffian([[0, long], [F(-(2**63) - 1), 0]]) == 2**63 + 1
    with pytest.raises(ValueError, match="not skew"):
        hl.pfaffian([[0, F(np.uint64(2**63))], [F(np.uint64(2**63)), 0]])


def test_a_long_complex_float_meets_a_ball():
    tenth, ball = np.longdouble("0.1") * np.clongdouble(1j), hl.Ball(3, digits=30)
    for product in (tenth * ball, ball * tenth, (np.array([tenth]) * ball)[0], tenth * hl.ComplexBall(ball, 0)):
        assert F(3, 10) in product.imag
        assert (product.real, product.imag.rad < 1e-30) == (0, True)
    assert np.clongdouble(1) == hl.Ball(1)


@pytest.mark.parametrize("base", [float, complex, np.float32, np.float64])
def test_entries_that_subclass_a_float(base):
    derived = type("Derived", (base,), {})
    plain, dressed = ([[kind(entry) for entry in row] for row in upper(1, 2, 3, 4, 5, 6.5)] for kind in (base, derived))
    for function in (hl.pfaffian, hl.slogpf, hl.pfaffian_gradient, hl.skew_borel, lambda a: hl.pfaffian(a, digits=9)):
        assert repr(function(dressed)) == repr(function(plain))


@pytest.mark.parametrize("zero", [0.0, -0.0, np.float32(0), 0j, sympy.Float(0), F(np.int64(0))])
def test_any_zero_among_symbols(zero):
    x, y = sympy.symbols("x y")
    assert hl.pfaffian([[zero, x], [-x, zero]]) == x
    assert hl.pfaffian([[entry or zero for entry in row] for row in blocks(x, y)]) == x * y
