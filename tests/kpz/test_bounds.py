"""The estimates of docs/theory/limit-bounds.md: coarse balls straight from the core must hold the sharp values."""

from fractions import Fraction

import pytest
from checks import assert_agree, assert_near
from hypothesis import given, settings
from hypothesis import strategies as st

from halfline import _core, kpz
from halfline._core import KpzLaw, Real

PARAMETERS = st.sampled_from([0, 1, -1, Fraction(1, 1000), Fraction(-1001, 1000), Fraction(5, 2), -3, 30])


def core_values(law, quantity, x, bits):
    _core.forget_trajectories()
    return law.evaluate(quantity, [Real(x, 400)], bits)[0]


def assert_coarse_holds_sharp(law, quantity, x, coarse_bits, sharp_bits):
    coarse, sharp = (core_values(law, quantity, x, bits) for bits in (coarse_bits, sharp_bits))
    assert coarse.accuracy > coarse_bits - 4
    assert sharp.accuracy > sharp_bits - 4
    assert (coarse - sharp).sign == 0


def test_the_numbers_that_the_proofs_use():
    def functions(x):
        hazard = kpz.GUE.pdf(x) / kpz.GUE.cdf(x)
        depth = -kpz.GUE.cdf(x).log()
        return 2 * kpz.GOE.pdf(x) / kpz.GOE.cdf(x) - hazard, hazard, depth, -kpz.GOE.cdf(x).log() - depth / 2

    assert Fraction(1, 3) < functions(0)[0] < 0.37
    q, hazard, depth, theta = functions(-4)
    assert 1.4 < q < 1.414
    assert 3.6 < hazard < 4.04
    assert depth > 5.6
    assert theta < 2.07


@settings(max_examples=20)
@given(st.lists(PARAMETERS, max_size=2), st.sampled_from(["cdf", "sf", "pdf"]), st.integers(-9, 45), st.booleans())
def test_few_bits_hold_more(parameters, quantity, x, is_flat):
    assert_coarse_holds_sharp(KpzLaw(is_flat and len(parameters) < 2, parameters), quantity, x, 8, 48)


@pytest.mark.parametrize("parameters", [[], [0], [2, 3], [0, 0], [-2], [-2, 2], [-2, -2], [-5], [-5, -4]], ids=str)
def test_the_tail_bounds(parameters):
    """Just beyond the edges of the bulk, 12 bits come from a tail bound, and 48 from a trajectory."""
    law = KpzLaw(False, parameters)
    left, right = law.bulk(12)
    assert_coarse_holds_sharp(law, "sf", left - Fraction(1, 100), 12, 48)
    assert_coarse_holds_sharp(law, "cdf", right + Fraction(1, 100), 12, 48)


@pytest.mark.parametrize("others", [[], [-7], [Fraction(-69, 10)], [-5], [0], [7]], ids=str)
def test_the_airy_forms_against_a_trajectory(others):
    """At w = −7 the first serve for 8 bits, and the second takes over for 48."""
    law = KpzLaw(False, [-7, *others])
    sharp = {name: law.evaluate(name, [Real(x) for x in (48, 52, 70)], 48) for name in ("cdf", "sf", "pdf")}
    for name, values in sharp.items():
        for coarse, value in zip(law.evaluate(name, [Real(x) for x in (48, 52, 70)], 8), values, strict=True):
            assert coarse.accuracy > 8
            assert (coarse - value).sign == 0


@pytest.mark.parametrize("law", [kpz.GSE, kpz.flat(-1), kpz.empty(2), kpz.bernoulli(-1, 1), kpz.bernoulli(-30, -29)])
def test_the_three_functions_fit_together(law):
    step = Fraction(1, 10**8)
    for x in (law.ppf(p, digits=3).mid for p in (1e-6, 0.9)):
        below, above = law.cdf([x - step, x + step], digits=24)
        assert_near((above - below) / (2 * step) / law.pdf(x), 1, 1e-13)
        assert_agree(1 - below, law.sf(x - step))
