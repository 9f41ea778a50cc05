"""The limit laws as distributions of SciPy."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import halfline as hl
from halfline import kpz

SHOCK = kpz.maximum(kpz.GAUSSIAN, kpz.GOE, shift=0.5, scale=0.1)


def assert_matches(law, points):
    frozen, exact = law.to_scipy(), [Fraction(x) for x in points]
    for name in ("cdf", "sf", "pdf"):
        balls = getattr(law, name)(exact, digits=17)
        np.testing.assert_allclose(getattr(frozen, name)(points), balls.astype(float), rtol=1e-13, atol=1e-320)
        small = balls.astype(float) < 0.9
        logs = [float(ball.log()) for ball in balls[small]]
        np.testing.assert_allclose(getattr(frozen, "log" + name)(points[small]), logs, rtol=1e-13, atol=1e-13)


@pytest.mark.parametrize(
    ("law", "left", "right"),
    [
        (kpz.GOE, -25, 100),
        (kpz.GSE, -9, 20),
        (kpz.GAUSSIAN, -38, 38),
        (kpz.BAIK_RAINS, -8, 30),
        (kpz.empty(-20), 330, 470),
        (SHOCK, -0.5, 6),
    ],
    ids=str,
)
def test_thirteen_digits_in_both_tails(law, left, right):
    assert_matches(law, np.random.default_rng(1).uniform(left, right, 60))


@pytest.mark.parametrize("law", [kpz.GOE, kpz.GAUSSIAN, SHOCK], ids=str)
def test_quantiles(law):
    frozen, levels = law.to_scipy(), [1e-30, 1e-5, 0.3, 0.5, 0.51, 0.999]
    exact = [Fraction(p) for p in levels]
    np.testing.assert_allclose(frozen.ppf(levels), law.ppf(exact).astype(float), rtol=1e-14, atol=1e-13)
    np.testing.assert_allclose(
        frozen.isf(levels), law.ppf([1 - p for p in exact]).astype(float), rtol=1e-14, atol=1e-13
    )


def test_the_logarithms_go_on_where_the_values_underflow():
    gue = kpz.GUE.to_scipy()
    assert gue.sf(200) == 0
    assert gue.logsf([200, 1e9]) == pytest.approx([float(kpz.GUE.sf(200).log()), -math.inf], rel=1e-14)
    assert gue.logcdf(10) == pytest.approx(-float(kpz.GUE.sf(10)), rel=1e-13, abs=0)


def test_the_ends_and_nan_are_as_in_scipy():
    goe, normal = kpz.GOE.to_scipy(), stats.norm()
    for name in ("cdf", "sf", "pdf", "logcdf", "logsf", "logpdf"):
        points = [[-np.inf, np.nan], [np.inf, np.inf]]
        np.testing.assert_array_equal(getattr(goe, name)(points), getattr(normal, name)(points))
    for name in ("ppf", "isf"):
        levels = [-1, 0, 1, 2, np.nan]
        np.testing.assert_array_equal(getattr(goe, name)(levels), getattr(normal, name)(levels))
    assert goe.cdf([]).shape == (0,)
    assert goe.cdf([-1e300, 1e300]).tolist() == [0, 1]


def test_samples_moments_and_fits():
    goe = pickle.loads(pickle.dumps(kpz.GOE.to_scipy()))
    samples = goe.rvs(20_000, random_state=np.random.default_rng(7))
    assert stats.kstest(samples, goe.cdf).pvalue > 0.01
    assert stats.kstest(samples, kpz.GUE.to_scipy().cdf).pvalue < 1e-20
    # Bornemann, arXiv:0904.1581.
    assert goe.stats("mvsk") == pytest.approx([-1.2065335745820, 1.607781034581, 0.29346452408, 0.1652429384], rel=1e-9)
    assert goe.moment(2) == pytest.approx(goe.expect(lambda x: x * x), rel=1e-9)
    assert goe.cdf(goe.interval(0.9)) == pytest.approx([0.05, 0.95], rel=1e-13)
    assert goe.dist.fit(5 + 2 * samples[:2000]) == pytest.approx((5, 2), abs=0.15)


def test_a_law_that_floats_cannot_resolve_is_refused():
    with pytest.raises(hl.PrecisionError, match="floats"):
        kpz.empty(-1e20).to_scipy()
