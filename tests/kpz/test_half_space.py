"""The laws away from the boundary, against stored values and against their own limits.

The crate's tests hold the two forms of the series against each other, and loose sizes against sharp ones.
"""

import json
import math
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from checks import assert_agree, assert_exactly, assert_holds, assert_near, assert_tight
from matplotlib.figure import Figure

import halfline as hl
from halfline import kpz

ROWS = json.loads((Path(__file__).parents[1] / "data" / "crossover_values.json").read_text())
INF = math.inf


@pytest.mark.parametrize("row", ROWS, ids=lambda row: " ".join([row["law"], *row["parameters"].values(), row["kind"]]))
def test_stored_values(row):
    parameters = [INF if text == "inf" else Fraction(text) for text in row["parameters"].values()]
    law = (kpz.baik_rains if row["law"] == "baik_rains" else kpz.half_space)(*parameters)
    ball = law.var(digits=19) if row["kind"] == "var" else getattr(law, row["kind"])(row["x"], digits=19)
    assert ball.certified
    assert_holds(ball, row["value"], 19, Fraction(row["value"]) / 10**20)


@pytest.mark.parametrize(("w", "w2"), [(0, INF), (INF, INF), (-2, INF), (INF, 0.5), (3, 2), (-1, 0.5), (0, 0), (2, 2)])
def test_near_the_boundary_the_law_is_that_of_painleve(w, w2):
    law, boundary = kpz.half_space("1e-40", w, w2), kpz.bernoulli(w, w2)
    for name, x in (("cdf", -2), ("pdf", 1), ("sf", 5)):
        assert_near(getattr(law, name)(x, digits=12) / getattr(boundary, name)(x), 1, 1e-11)


def test_at_the_boundary_it_is_that_law():
    assert kpz.half_space(0, 1) == kpz.empty(1)
    assert kpz.half_space(0, 1, -1) == kpz.bernoulli(1, -1)


@pytest.mark.parametrize(("w1", "w2"), [(INF, INF), (0, INF), (-1, INF), (0.5, 0.25), (0, 0), (-0.5, 0.5), (-1, -0.5)])
def test_far_from_the_boundary_the_law_is_baik_rains(w1, w2):
    u = 10**7
    law, bulk = kpz.half_space(u, w1 - u, w2 + u), kpz.baik_rains(w1, w2)
    for name, x in (("cdf", -1), ("pdf", 2)):
        assert_near(getattr(law, name)(x, digits=8) / getattr(bulk, name)(x), 1, 1e-6)


def test_at_a_fixed_rate_it_nears_gue_like_the_square_of_the_distance():
    errors = [
        float(kpz.half_space(u, 1).cdf(-2) - kpz.GUE.cdf(-2 + Fraction(1, 2 * u) - Fraction(1, 1 + u)))
        for u in (10**4, 10**5)
    ]
    assert errors[0] / errors[1] == pytest.approx(100, rel=0.01)


def test_baik_rains_meets_the_flat_law():
    assert_agree(kpz.baik_rains(INF, -1).cdf(0), kpz.flat(-1).cdf(0))
    assert_near(kpz.baik_rains(10**9, -1).cdf(0) - kpz.flat(-1).cdf(0), 0, 1e-8)
    assert_exactly(kpz.baik_rains(-2, 2).mean(), 4)
    assert_near(kpz.baik_rains(-2, 2 + Fraction(1, 10**20)).mean(), 4, 1e-14)


def test_the_moments_are_conditional():
    law = kpz.half_space(1, 0)
    mean, variance = law.mean(digits=6), law.var(digits=6)
    assert_holds(mean, "-1.432327132132113", 6, 1e-15)
    assert_holds(variance, "1.000927169733297", 6, 1e-15)
    assert not any(ball.certified for ball in (mean, variance, law.skew(digits=6), law.kurtosis(digits=6)))


def test_the_stationary_mean_is_the_limit_of_its_neighbours():
    assert_exactly(kpz.half_space(0.5, 0.5, -0.5).mean(), 1)
    assert_near(kpz.half_space(0.5, 0.5, "-0.499999").mean(digits=4), 1, 2e-4)


def test_quantiles_and_balls():
    law = kpz.half_space(0.5, 1)
    quantile = law.ppf(0.3)
    assert_tight(quantile)
    assert quantile.certified
    assert_holds(level := law.cdf(quantile), "0.3", 13)
    assert not level.certified
    wide = hl.Ball(-1.7, 0.5)
    for name in ("cdf", "sf", "pdf"):
        ball = getattr(law, name)(wide, digits=5)
        assert all(ball.overlaps(value) for value in getattr(law, name)([-2.2, -1.7, -1.2], digits=5))
        assert ball.rad < 0.5


def test_far_points():
    law = kpz.half_space(1, -2)
    assert_holds(law.cdf([1e300, -1])[0], 1)
    assert_tight(law.sf(40))


def test_floats_and_pictures():
    law = kpz.half_space(0.25, INF)
    [line] = law.plot(Figure().subplots()).lines
    x, density = line.get_data()
    assert density.sum() * (x[1] - x[0]) == pytest.approx(1, abs=4e-4)
    frozen, points = pickle.loads(pickle.dumps(law.to_scipy())), np.array([-7.25, -3, 0.5, 3.75])
    for name in ("cdf", "sf", "pdf"):
        np.testing.assert_allclose(getattr(frozen, name)(points), getattr(law, name)(points).astype(float), rtol=1e-13)
    np.testing.assert_allclose(density, frozen.pdf(x), rtol=1e-3)


def test_the_picture_of_the_stationary_law():
    law = kpz.half_space(1, 0, 0)
    assert law.pdf_floats(0.5) == pytest.approx(float(law.pdf(0.5, digits=5)), rel=1e-3)


@pytest.mark.parametrize("law", [kpz.half_space(1, INF), kpz.half_space("1/3", -1, 2)], ids=str)
def test_laws_pickle_and_print(law):
    assert pickle.loads(pickle.dumps(law)) == law == eval(repr(law))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: kpz.half_space(-1, 0), ValueError, "negative"),
        (lambda: kpz.half_space(INF, 0), ValueError, "u"),
        (lambda: kpz.half_space(1, 1e200), ValueError, "1e100"),
        (lambda: kpz.half_space(1, 0).cdf(-1e4), hl.LimitError, "tail|limit"),
        (lambda: kpz.half_space(1, 0).sf(1e300), hl.LimitError, "limit"),
        (lambda: kpz.half_space(1, 0).mean(digits=2000), hl.LimitError, "limit"),
        # The two slow regions.
        (lambda: kpz.half_space(100, 0, -50).cdf(22500), hl.LimitError, "Gaussian|limit"),
        (lambda: kpz.half_space(1, -200, -190).cdf(40000), hl.LimitError, "Gaussian|limit"),
    ],
)
def test_errors_name_their_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_the_larger_of_two_gaussians_has_the_moments_of_clark():
    # Clark, The greatest of a finite set of random variables, for N(0, 1) and N(1/2, 16/9).
    law, mean, spread = kpz.maximum(kpz.GAUSSIAN, kpz.GAUSSIAN, shift=0.5, scale="4/3"), Fraction(1, 2), Fraction(5, 3)
    leads, density = kpz.GAUSSIAN.cdf(mean / spread, digits=20), kpz.GAUSSIAN.pdf(mean / spread, digits=20)
    first = mean * leads + spread * density
    second = 1 - leads + (mean**2 + Fraction(16, 9)) * leads + mean * spread * density
    assert_agree(law.mean(), first)
    assert_agree(law.var(), second - first**2)


def test_the_larger_of_two_goe_variables_is_the_flat_law():
    law, flat = kpz.maximum(kpz.GOE, kpz.GOE), kpz.flat(0)
    for name in ("cdf", "sf", "pdf"):
        for ours, theirs in zip(*(getattr(each, name)([-6, 0, 12]) for each in (law, flat)), strict=True):
            assert_agree(ours, theirs)
    assert_agree(law.skew(), flat.skew())
