"""Pfaffians modulo a number, of symbols, and over other commutative rings."""

import math
import random
import warnings
from dataclasses import dataclass
from fractions import Fraction as F
from itertools import combinations

import flint
import numpy as np
import pytest
import sympy
from checks import expansion, skew
from matrices import blocks, upper

import halfline as hl

MODULI = [1, 2, 4, 6, 36, 2**32, 2**32 - 1, 998244353, 10**18, 2**64 - 1, 2**64, 2**127 - 1, 6**50]


@pytest.mark.parametrize("modulus", MODULI)
def test_any_modulus_against_the_integers(modulus):
    rng = random.Random(modulus)
    draws = [
        lambda i, j: rng.randrange(-modulus, modulus + 1),
        lambda i, j: -1,
        # Rows without a unit, in which often no entry divides the others.
        lambda i, j: rng.choice((0, 2, 3, 4, 5, 6, 9, 2**31, 3**40)) * rng.randint(-2, 2),
        lambda i, j: 2 * rng.getrandbits(70),
    ]
    for size in (0, 2, 3, 4, 6, 8, 12, 20, 40):
        for draw in draws:
            a = skew(size, draw)
            value = hl.pfaffian(a, modulus=modulus)
            assert (type(value), value) == (int, hl.pfaffian(a) % modulus)


def test_entries_need_cancel_only_modulo_the_number():
    a = np.array(upper(1, 2, 3, 4, 5, 6))
    assert hl.pfaffian(a % 7 + 7, modulus=7) == 1
    assert list(hl.pfaffian([a, 2 * a], modulus=np.int64(5))) == [3, 2]
    assert hl.pfaffian(blocks(F(1, 3), -(2**63)), modulus=10) == 7 * -(2**63) % 10
    assert hl.pfaffian(np.triu(a), modulus=7, skew="upper") == 1
    assert hl.pfaffian(np.triu(a), modulus=7, skew="average") == 2


def test_residues_of_python_flint():
    rng = random.Random(1)
    a = skew(300, lambda i, j: rng.getrandbits(30))
    matrix = flint.nmod_mat(a, 998244353)
    value = hl.pfaffian(matrix)
    assert (type(value), value**2) == (flint.nmod, matrix.det())
    assert hl.pfaffian(matrix.tolist()) == hl.pfaffian(a, modulus=998244353) == value
    small = upper(1, 2, 3, 4, 5, -6)
    assert hl.pfaffian(flint.nmod_mat(small, 2**64 - 59)) == 2**64 - 59 - 4
    assert hl.pfaffian(flint.nmod_mat(small, 15), modulus=5) == 1
    assert hl.pfaffian(flint.fmpz_mod_mat(small, flint.fmpz_mod_ctx(10**30))) == 10**30 - 4


def test_bad_moduli():
    for a, options, error, cause in [
        (upper(1), {"modulus": 0}, ValueError, "modulus must be positive"),
        (upper(1), {"modulus": 2.5}, ValueError, "modulus must be an integer"),
        (upper(1), {"modulus": 5, "digits": 5}, ValueError, "no digits"),
        (upper(1.0), {"modulus": 5}, TypeError, r"entry \[0, 1\] must be an integer or a fraction"),
        (upper(hl.Ball(1)), {"modulus": 5}, TypeError, r"entry \[0, 1\] must be an integer or a fraction"),
        (upper(F(1, 2)), {"modulus": 6}, ValueError, "no inverse"),
        ([[0, 1], [1, 0]], {"modulus": 5}, ValueError, r"entry \[0, 1\] is not minus"),
        ([[1, 1], [1, 1]], {"modulus": 2}, ValueError, "diagonal"),
        (flint.nmod_mat(upper(1), 7), {"modulus": 5}, ValueError, "known modulo 7"),
        (flint.nmod_mat(2, 4, 7), {}, ValueError, "square"),
    ]:
        with pytest.raises(error, match=cause):
            hl.pfaffian(a, **options)


@pytest.mark.parametrize("size", [1, 2, 4, 5, 8])
def test_a_matrix_of_symbols(size):
    a = skew(size, lambda i, j: sympy.Symbol(f"a{i}{j}"))
    assert hl.pfaffian(sympy.Matrix(a)) == sympy.expand(expansion(a))


def test_expressions():
    x, y = sympy.symbols("x y")
    a = upper(sympy.sqrt(2), sympy.sin(x), F(1, 3), 1 / (x + y), sympy.I * y, sympy.sqrt(8))
    assert sympy.expand(hl.pfaffian(a) - expansion(a)) == 0
    assert hl.pfaffian(blocks(sympy.sqrt(2), sympy.sqrt(8))) == 4
    assert hl.pfaffian([[0, (x + 1) ** 2], [-(x**2) - 2 * x - 1, 0]]) == x**2 + 2 * x + 1
    assert hl.pfaffian([[y, x], [y, 1]], skew="average") == x / 2 - y / 2
    assert list(hl.pfaffian([upper(x), upper(3)])) == [x, 3]
    z = sympy.symbols("z:4")
    schur = hl.pfaffian(sympy.Matrix(4, 4, lambda i, j: (z[i] - z[j]) / (z[i] + z[j])))
    point = dict(zip(z, (2, 3, 7, 19), strict=True))
    assert schur.subs(point) == math.prod(F(u - v, u + v) for u, v in combinations(point.values(), 2))


def test_a_long_sparse_matrix_of_symbols():
    links = sympy.symbols("t:59")
    assert hl.pfaffian(skew(60, lambda i, j: links[i] if j == i + 1 else 0)) == math.prod(links[::2])


@dataclass(frozen=True)
class Dual:
    """`value + slope·ε` with `ε² = 0`: a ring with no division, that knows nothing of integers."""

    value: int
    slope: int

    def __add__(self, other):
        return Dual(self.value + other.value, self.slope + other.slope)

    def __neg__(self):
        return Dual(-self.value, -self.slope)

    def __sub__(self, other):
        return self + -other

    def __mul__(self, other):
        return Dual(self.value * other.value, self.value * other.slope + self.slope * other.value)


@pytest.mark.parametrize("size", [2, 7, 10, 22, 28])
def test_a_ring_of_ones_own(size):
    rng = random.Random(size)
    a, b = (skew(size, lambda i, j: rng.randint(-9, 9)) for _ in range(2))
    slope = np.triu(hl.pfaffian_gradient(a) * np.array(b, dtype=object)).sum()
    assert hl.pfaffian([list(map(Dual, *rows)) for rows in zip(a, b, strict=True)]) == Dual(hl.pfaffian(a), slope)


def test_polynomials_of_other_libraries():
    rng = random.Random(2)
    a, b = (np.array(skew(24, lambda i, j: rng.randint(-9, 9)), dtype=object) for _ in range(2))
    x = sympy.Symbol("x")
    assert hl.pfaffian(
        [[flint.fmpz_poly([p, q]) for p, q in zip(*rows, strict=True)] for rows in zip(a, b, strict=True)]
    )(5) == hl.pfaffian(a + 5 * b)
    assert hl.pfaffian(sympy.Matrix(a + b * x)).subs(x, 5) == hl.pfaffian(a + 5 * b)
    assert hl.pfaffian(blocks(sympy.Poly(x + 1), sympy.Poly(x - 1))) == sympy.Poly(x**2 - 1)


def test_bad_rings():
    x = sympy.Symbol("x")
    for a, options, error, cause in [
        ([[0, x], [x, 0]], {}, ValueError, r'entry \[0, 1\] is not minus.*skew="upper"'),
        ([[x, 1], [-1, 0]], {}, ValueError, "diagonal"),
        (upper(x), {"digits": 5}, TypeError, "must be a number"),
        (upper(sympy.Symbol("p", commutative=False)), {}, TypeError, "does not commute"),
        (blocks(x, hl.Ball(1, 1)), {}, TypeError, "radius"),
        (blocks(x, sympy.oo), {}, ValueError, "infinite"),
        ([[0, x], ["-x", 0]], {}, TypeError, r"entry \[1, 0\]"),
        ([[0, Dual(1, 1)], [None, 0]], {}, TypeError, r"entry \[1, 0\]"),
    ]:
        with pytest.raises(error, match=cause):
            hl.pfaffian(a, **options)


@pytest.mark.parametrize("modulus", [998244353, 2**31 - 1, 2**31, 2**31 + 11, 2**32 - 5])
def test_long_dot_products_on_both_sides_of_the_spare_bit(modulus):
    above = np.triu(np.random.default_rng(modulus).integers(modulus, size=(90, 90)), 1)
    assert hl.pfaffian(above - above.T, modulus=modulus) == hl.pfaffian(above - above.T) % modulus


def test_a_result_with_too_many_terms_is_refused_or_warned_of():
    with pytest.raises(hl.LimitError, match=r"a Pfaffian with about 2.0e\+06 terms"):
        hl.pfaffian(sympy.Matrix(skew(16, lambda i, j: sympy.Dummy())))
    with warnings.catch_warnings():
        warnings.simplefilter("error", hl.CostWarning)
        with pytest.raises(hl.CostWarning, match="up to"):
            hl.pfaffian(skew(20, lambda i, j: sympy.Symbol(f"a{(i * j + j) % 60}")))
        assert hl.pfaffian(skew(16, lambda i, j: sympy.Symbol("x"))) == sympy.Symbol("x") ** 8
