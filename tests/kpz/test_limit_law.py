"""What a limit law takes and gives."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from checks import assert_agree, assert_exactly, assert_holds, assert_tight
from matplotlib.figure import Figure

import halfline as hl
from halfline import kpz

LAWS = [kpz.GOE, kpz.GSE, kpz.GAUSSIAN, kpz.flat(math.inf), kpz.empty("1/3"), kpz.bernoulli(-20, 0), kpz.BAIK_RAINS]
LAWS += [kpz.baik_rains(-1, math.inf), kpz.maximum(kpz.GAUSSIAN, kpz.GOE, shift="1/3", scale=0.5)]


@pytest.mark.parametrize("law", LAWS, ids=str)
def test_quantiles_invert_the_nearer_tail(law):
    tiny = Fraction(1, 10**40)
    low, middle, high = law.ppf([tiny, 0.3, 1 - tiny])
    for quantile in (low, middle, high):
        assert_tight(quantile)
    assert_holds(law.cdf(low), tiny, 10)
    assert_holds(law.cdf(middle), "0.3", 10)
    assert_holds(law.sf(high), tiny, 10)
    assert law.ppf([0, 1]).tolist() == [-math.inf, math.inf]


def test_a_quantile_near_zero_has_its_own_digits():
    p = kpz.GOE.cdf("1e-20", digits=50).mid
    assert_holds(kpz.GOE.ppf(p), "1e-20", error=Fraction(1, 10**45))
    assert_exactly(kpz.GAUSSIAN.median(), 0)


@pytest.mark.parametrize("law", [kpz.GOE, kpz.GAUSSIAN, kpz.BAIK_RAINS], ids=str)
def test_the_radius_of_a_level_goes_into_the_quantile(law):
    assert_holds(law.ppf(law.cdf(1)), 1, 14)
    assert 0 in law.ppf(law.cdf(0))
    wide = law.ppf(hl.Ball("0.3", "0.1"))
    low, high = law.ppf([0.2, 0.4])
    assert wide.overlaps(low)
    assert wide.overlaps(high)
    assert wide.rad < 0.51 * float(high - low)
    assert law.ppf([hl.Ball(0), hl.Ball(1)]).tolist() == [-math.inf, math.inf]


def test_arrays_keep_their_shape_and_may_hold_infinities():
    values = kpz.GUE.cdf(np.array([[-np.inf, -2], [1e300, np.inf]]))
    assert values.shape == (2, 2)
    assert values.astype(float).round(6).tolist() == [[0, 0.413224], [1, 1]]
    assert_agree(kpz.GUE.cdf(x for x in [Fraction(-2)])[0], kpz.GUE.cdf("-2"))
    assert kpz.GUE.pdf([]).shape == (0,)
    assert_exactly(kpz.GUE.sf(-math.inf), 1)
    assert_exactly(kpz.GUE.pdf(math.inf), 0)
    assert_holds(kpz.GUE.sf(-1e300), 1)


@pytest.mark.parametrize("law", [kpz.GUE, kpz.GAUSSIAN, kpz.empty(-1)], ids=str)
@pytest.mark.parametrize("radius", ["1e-8", "0.3", "3"])
def test_the_radius_of_a_point_goes_into_the_value(law, radius):
    ball = law.cdf(hl.Ball(-1, radius))
    for x in (-1 - Fraction(radius), -1 + Fraction(radius)):
        assert ball.overlaps(law.cdf(x))
    assert ball.rad < 20 * Fraction(radius)


def test_a_sharp_point_keeps_its_digits_beside_a_wide_one():
    assert_tight(kpz.GUE.cdf([hl.Ball(0, "0.1"), -3])[1])


def test_families_that_share_a_trajectory_keep_their_own_formulas():
    assert [f"{law.cdf(-1):.4f}" for law in (kpz.empty(0.5), kpz.flat(0.5))] == ["0.7343", "0.4627"]


def test_the_trajectory_is_kept():
    kpz.clear_cache()
    kpz.GUE.cdf(0)
    hl.set_limits(work=10**5)
    assert_tight(kpz.GUE.pdf(-3))
    kpz.clear_cache()
    with pytest.raises(hl.LimitError):
        kpz.GUE.pdf(-3)


@pytest.mark.parametrize("law", LAWS, ids=str)
def test_laws_pickle_and_print(law):
    assert pickle.loads(pickle.dumps(law)) == law == eval(repr(law))
    assert len({law, *LAWS}) == len(LAWS)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: kpz.empty(math.nan), ValueError, "NaN"),
        (lambda: kpz.flat(-math.inf), ValueError, "GAUSSIAN"),
        (lambda: kpz.bernoulli(0, None), TypeError, "w2"),
        (lambda: kpz.GOE.cdf([0, math.nan]), ValueError, "NaN"),
        (lambda: kpz.GOE.cdf(1j), TypeError, "x"),
        (lambda: kpz.GOE.cdf(0, digits=0), ValueError, "digits"),
        (lambda: kpz.GOE.ppf(1.5), ValueError, "between 0 and 1"),
        (lambda: kpz.GOE.ppf(hl.Ball(1, 0.1)), ValueError, "between 0 and 1"),
        (lambda: kpz.maximum(kpz.GOE, 1), TypeError, "second"),
        (lambda: kpz.maximum(kpz.GOE, kpz.GOE, scale=0), ValueError, "scale"),
        (lambda: kpz.maximum(kpz.GOE, kpz.GSE).mean(), ValueError, "GSE"),
        (lambda: kpz.GOE.cdf(-900), hl.LimitError, "limit"),
        (lambda: kpz.GOE.mean(digits=10**5), hl.LimitError, "limit"),
        (lambda: kpz.GOE.cdf(-1e9), hl.PrecisionError, "floor"),
        (lambda: kpz.maximum(kpz.GOE, kpz.GUE, scale=3).cdf(-3000), hl.PrecisionError, "floor"),
        (lambda: kpz.empty(-3).sf("1e400"), hl.PrecisionError, "floor"),
        (lambda: kpz.GAUSSIAN.pdf(1e9), hl.PrecisionError, "floor"),
    ],
)
def test_errors_name_their_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("law", [kpz.GSE, kpz.GAUSSIAN, kpz.flat(-2)], ids=str)
def test_a_plot_shows_the_whole_density(law):
    [line] = law.plot(Figure().subplots(), color="red").lines
    x, density = line.get_data()
    assert density.sum() * (x[1] - x[0]) == pytest.approx(1, abs=3e-4)
    assert (line.get_label(), line.get_color()) == (str(law), "red")


@pytest.mark.parametrize(
    ("law", "x"),
    [
        (kpz.GOE, -1932),
        (kpz.GUE, -1950),
        (kpz.GSE, -1370),
        (kpz.empty(-960), -490),
        (kpz.flat(-966), 0),
        (kpz.bernoulli(-1000, 1), 38_000),
        (kpz.GOE, 587_500),
    ],
    ids=str,
)
def test_a_value_just_below_the_floor_is_refused_at_once(law, x):
    for function in (law.cdf if x < 10**5 else law.sf, law.pdf):
        with pytest.raises(hl.PrecisionError, match="floor"):
            function(x)


def test_a_value_just_above_the_floor_has_its_digits():
    assert -3e8 < kpz.flat(-965).cdf(0).log() < -2.99e8
    assert -3e8 < kpz.GOE.sf(587_000).log() < -2.99e8


def test_a_wide_ball_is_not_below_the_floor_because_its_midpoint_is():
    wide = hl.Ball(30_000, 29_999)
    assert kpz.GAUSSIAN.sf(1) in kpz.GAUSSIAN.sf(wide)
    assert kpz.GAUSSIAN.pdf(1) in kpz.GAUSSIAN.pdf(wide)


@pytest.mark.parametrize(("law", "w"), [(kpz.flat(-(10**10)), 10**10), (kpz.baik_rains(-(10**12), 0), 10**12)], ids=str)
def test_very_far_below_zero_the_law_is_centred_at_the_square(law, w):
    assert float(law.cdf(w**2)) == pytest.approx(0.5, abs=1e-12)


def test_few_digits_of_a_quantile_do_not_reach_into_the_tails():
    assert_holds(kpz.baik_rains(-(10**8), 0).median(digits=5), 10**16, 5, 1)


def test_a_quantile_may_be_zero():
    quantile = kpz.maximum(kpz.GAUSSIAN, kpz.GAUSSIAN).ppf(0.25)
    assert 0 in quantile
    assert quantile.rad < 1e-100


def test_a_maximum_takes_an_exact_ball_as_a_number():
    law = kpz.maximum(kpz.GAUSSIAN, kpz.GAUSSIAN, scale=3)
    assert_agree(law.cdf(hl.Ball(1), digits=100), law.cdf(1, digits=100), 100)


def test_one_law_of_a_maximum_may_be_below_the_floor():
    law = kpz.maximum(kpz.GUE, kpz.GAUSSIAN, scale="1e-5")
    assert_agree(law.sf(1), kpz.GUE.sf(1))
    assert_agree(law.ppf(0.99), kpz.GUE.ppf(0.99))
    assert_holds(kpz.maximum(kpz.GAUSSIAN, kpz.GAUSSIAN, shift=10**5).median(), 10**5)
    with pytest.raises(hl.PrecisionError, match="floor"):
        law.sf(10**7)


@pytest.mark.parametrize(("shift", "x"), [(10**5, 0), (-(10**5), -(10**5))])
def test_the_right_tail_of_a_maximum_needs_no_left_tail(shift, x):
    assert_holds(kpz.maximum(kpz.GAUSSIAN, kpz.GAUSSIAN, shift=shift).sf(x), 1)


def test_a_gaussian_density_below_the_floor_is_bounded_in_a_maximum():
    law = kpz.maximum(kpz.GUE, kpz.GAUSSIAN, scale="1e-5")
    assert_agree(law.pdf(1), kpz.GUE.pdf(1))
    assert_agree(kpz.maximum(kpz.GAUSSIAN, kpz.GAUSSIAN, shift=10**5).pdf(10**5), kpz.GAUSSIAN.pdf(0))
    with pytest.raises(hl.PrecisionError, match="floor"):
        kpz.maximum(kpz.GAUSSIAN, kpz.GAUSSIAN).pdf(10**5)


@pytest.mark.parametrize("narrow", LAWS, ids=str)
def test_any_density_below_the_floor_is_bounded_in_a_maximum(narrow):
    points = [1, Fraction(3, 2)]
    for law in (
        kpz.maximum(kpz.GUE, narrow, scale="1e-9"),
        kpz.maximum(kpz.maximum(narrow, narrow, shift=-1), kpz.GUE, shift=10**9),
    ):
        for found, x in zip(law.pdf([x + law.shift for x in points]), points, strict=True):
            assert_agree(found, kpz.GUE.pdf(x))
        assert kpz.GUE.pdf(1) in law.pdf(hl.Ball(1 + law.shift, "1e-3"))
        for x in (-(10**12), 10**12):
            with pytest.raises(hl.PrecisionError, match=r"the pdf .* floor"):
                law.pdf(x)


def test_a_quantile_needs_no_trajectory_beside_that_of_the_distribution_function():
    law = hl.kpz.empty("3/7")
    level = law.cdf(-1).mid
    hl.set_limits(work=1e7)
    with pytest.raises(hl.LimitError):
        hl.kpz.empty("4/7").cdf(-1)
    assert abs(float(law.ppf(level)) + 1) < 1e-13
