"""Matrices whose entries have all their digits, which the core reads by itself, and the radii of such entries."""

import decimal
import random
from decimal import Decimal
from fractions import Fraction as F

import flint
import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from checks import skew
from matrices import upper

import halfline as hl
from halfline.inputs import foreign

FORMS = {
    "Fraction": lambda x: x,
    "Decimal": lambda x: Decimal(x.numerator) / x.denominator,
    "mpf": lambda x: mpmath.mpf(x.numerator) / x.denominator,
    "mpc": lambda x: mpmath.mpc(x.numerator, 2 * x.numerator) / x.denominator,
    "fmpq": lambda x: flint.fmpq(x.numerator, x.denominator),
    "fmpz": lambda x: flint.fmpz(x.numerator),
    "int": lambda x: x.numerator,
    "mpq": lambda x: gmpy2.mpq(x.numerator, x.denominator),
    "Rational": lambda x: sympy.Rational(x.numerator, x.denominator),
    "arb": lambda x: flint.arb(x.numerator) / x.denominator,
    "acb": lambda x: flint.acb(x.numerator, 2 * x.numerator) / x.denominator,
    "complex": lambda x: float(x) * (1 + 2j),
    "Ball": lambda x: hl.Ball(x, digits=60),
    "ComplexBall": lambda x: hl.ComplexBall(hl.Ball(x, digits=60), hl.Ball(2 * x, digits=60)),
}


@pytest.fixture(autouse=True)
def _long_numbers():
    before, flint.ctx.prec = flint.ctx.prec, 200
    with mpmath.workprec(200), decimal.localcontext(decimal.Context(prec=60)):
        yield
    flint.ctx.prec = before


def fractions(size, seed=0):
    rng = random.Random(seed)
    return skew(size, lambda i, j: F(rng.randrange(-(2**200), 2**200), rng.randrange(2**199, 2**200)))


def dressed(matrix, form):
    return [[FORMS[form](F(entry)) for entry in row] for row in matrix]


def outcome(call):
    try:
        return repr(call())
    except (ValueError, hl.LimitError) as error:
        return repr(error)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("skew_option", ["check", "average", "upper"])
def test_the_core_reads_what_python_reads(form, skew_option, monkeypatch):
    a = fractions(6)
    a[0][5] = a[5][0] = 0
    matrices = [dressed(a, form)]
    # The mirror image of one entry is off: in its last digits, by more, and in its sign.
    for factor in (1 + F(1, 2**190), 1 + F(1, 2**120), 1 + F(1, 2**20), 2, -1):
        matrices.append(dressed(a, form))
        matrices[-1][2][1] = FORMS[form](a[2][1] * factor)
    by_core = [outcome(lambda a=a: hl.pfaffian(a, skew=skew_option)) for a in matrices]
    monkeypatch.setattr(foreign, "layout", lambda kind: None)
    monkeypatch.setattr("halfline.linalg.reader._BALLS", {})
    assert by_core == [outcome(lambda a=a: hl.pfaffian(a, skew=skew_option)) for a in matrices]
    assert ["not skew" in by_core[k] for k in (0, -1)] == [False, skew_option == "check"]


@pytest.mark.parametrize("text", ["1E+30", "-0.00", "1.25e-7", "-123456789012345678901234567890.5", "7E-400", "0E+9"])
def test_decimals(text):
    a = [[0, Decimal(text)], [Decimal(text).copy_negate(), 0]]
    assert hl.pfaffian(a) == F(text)
    assert F(text) in hl.pfaffian(a, digits=30)


def test_what_the_core_cannot_read_gets_its_error():
    for bad in (Decimal("NaN"), Decimal("sNaN"), Decimal("-Inf"), mpmath.inf, flint.arb(1, float("inf")), np.nan * 1j):
        good = bad.__class__(-1)
        for a in ([[0, bad], [good, 0]], [[0, good], [bad, 0]]):
            with pytest.raises(ValueError, match="finite"):
                hl.pfaffian(a, digits=5)
    for long in (Decimal("1e999999"), mpmath.mpf("1e-999999999999"), flint.arb(2) ** 2**70, flint.fmpz(2) ** 10**6):
        with pytest.raises(hl.LimitError, match="digits"):
            hl.pfaffian([[0, long], [0, 0]], skew="upper")


def test_the_digits_and_the_doubt_of_a_ball_reach_the_result():
    value = hl.pfaffian(upper(1, 2, hl.Ball(3, digits=40), 4, 5, hl.Ball(6, "1e-9", certified=False)))
    assert (value.digits, value.certified) == (40, False)


@pytest.mark.parametrize("log2_radius", [-150, -30, -16])
@pytest.mark.parametrize("spread", [0, 300])
def test_the_radii_of_a_large_matrix_are_nearly_attained(log2_radius, spread):
    rng = random.Random(3)
    scales = [F(2) ** rng.randint(-spread, spread) for _ in range(26)]
    a = np.array(skew(26, lambda i, j: rng.randint(-999, 999) * scales[i] * scales[j]), dtype=object)
    radii = np.array(skew(26, lambda i, j: rng.randint(0, 3) * scales[i] * scales[j] * F(2) ** log2_radius))
    value = hl.pfaffian(skew(26, lambda i, j: hl.Ball(a[i, j], hl.Ball(radii[i, j]), digits=60)))
    # Each entry moves to the end at which the Pfaffian grows.
    change = np.sign(hl.pfaffian_gradient(a)) * abs(radii)
    extremes = [hl.pfaffian(a + change), hl.pfaffian(a - change)]
    assert all(extreme in value for extreme in extremes)
    assert 2 * value.rad < abs(extremes[0] - extremes[1]) * F(6, 5)


@pytest.mark.parametrize("form", ["arb", "acb"])
def test_large_matrices_of_python_flint(form):
    a = fractions(30)
    value = hl.pfaffian(getattr(flint, f"{form}_mat")(dressed(a, form)))
    factor = hl.ComplexBall(hl.Ball(1, digits=90), 2) ** 15 if form == "acb" else hl.Ball(1, digits=90)
    assert factor * hl.pfaffian(a, digits=90) in value
    assert value.real.rad < abs(value).mid / 2**185


def test_a_large_matrix_that_doubles_cannot_invert():
    a = np.array(fractions(26), dtype=object)
    a[0], a[:, 0] = a[1] + a[0] / 2**70, a[:, 1] + a[:, 0] / 2**70
    a[0, 0], a[0, 1], a[1, 0] = 0, F(1, 2**70), -F(1, 2**70)
    value = hl.pfaffian(dressed(a, "Ball"))
    assert hl.pfaffian(a) in value
    assert value.rad < abs(value.mid) / 2**150


@pytest.mark.parametrize(("density", "unit"), [(0.05, 1), (0.15, 1), (0.15, 1 + 2j)])
def test_a_ball_does_not_depend_on_the_threads(density, unit):
    rng = np.random.default_rng(0)
    above = np.triu(rng.normal(size=(120, 120)) * (rng.random((120, 120)) < density), 1) + np.eye(120, k=1)
    balls = []
    for count in (1, 2, 3):
        hl.set_threads(count)
        balls.append(hl.pfaffian((above - above.T) * unit, digits=500 if unit == 1 else 200))
    assert balls[0] == balls[1] == balls[2]
