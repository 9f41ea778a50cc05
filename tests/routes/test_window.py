"""Heights at long times from a window of rows, and the elimination that cuts nothing."""

import json
import os
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from checks import assert_agree, assert_holds, assert_near
from hypothesis import example, given, settings
from hypothesis import strategies as st

import halfline as hl

ROWS = json.loads((Path(__file__).parents[1] / "data" / "window_values.json").read_text())
NEAR = Fraction(1, 10**12)
ALPHAS = [Fraction(1, 10**6), Fraction(1, 5), Fraction(1, 2), Fraction(7, 10), Fraction(1), Fraction(1000)]
slow = pytest.mark.skipif("HALFLINE_SLOW" not in os.environ, reason="set HALFLINE_SLOW=1 to run it")


def law_of(row):
    return hl.TASEP(row["alpha"]).at(row["t"], () if row["start"] == "empty" else hl.Bernoulli(row["start"]))


def case(row):
    is_headline = (row["alpha"], row["t"], row["kind"]) == ("1/2", "1000000", "height_mean")
    marks = [slow] if int(row["t"]) >= 10**6 and not is_headline else []
    return pytest.param(row, marks=marks, id="-".join(str(row[key]) for key in ("start", "alpha", "t", "site", "kind")))


@pytest.mark.parametrize("row", [case(row) for row in ROWS])
def test_reference_values(row):
    law, site, value = law_of(row), row["site"], Fraction(row["value"])
    if row["kind"] == "density":
        ball = law.density(site, digits=20, method="window").density[0]
    else:
        heights = law.height_distribution(site, digits=20, method="window")
        ball = heights.probability(row["n"]) if row["kind"] == "height" else heights.mean()
    assert_holds(ball, value, 20, error=value / 10**20)


@st.composite
def rates_and_starts(draw):
    """Densities at and near the two at which a divisor of the formulas vanishes."""
    alpha = draw(st.sampled_from(ALPHAS))
    special = [r + shift for r in (alpha, 1 - alpha) for shift in (0, NEAR, -NEAR) if 0 < r + shift < 1]
    density = draw(st.sampled_from([0, Fraction(1, 100), Fraction(3, 10), Fraction(9, 10), *special]))
    return alpha, hl.Bernoulli(density) if density else ()


@settings(max_examples=20)
@given(rates_and_starts(), st.sampled_from([900, 1500]), st.sampled_from([1, 2, 40, 300, 700, 1600]))
def test_a_window_gives_the_law_that_no_cut_gives(rate_and_start, t, site):
    law = hl.TASEP(rate_and_start[0]).at(t, rate_and_start[1])
    cut, exact = (law.height_distribution(site, method=method) for method in ("window", "pfaffian"))
    assert_near(cut.mean(), exact.mean(), Fraction(1, 10**11))
    for level in ("1e-12", "1/2", "0.999999"):
        assert_agree(cut.probability(value := exact.ppf(level)), exact.probability(value))


@settings(max_examples=30)
@given(st.sampled_from(ALPHAS), st.sampled_from(["1/100", 3, 25, 70]), st.sampled_from([1, 2, 9, 40, 120]))
def test_the_series_agree_with_the_matrix_for_general_starts(alpha, t, site):
    law = hl.TASEP(alpha).at(t)
    heights = law.height_distribution(site, digits=25)
    for label in {2, heights.median() + 2, heights.support[-1] + 3}:
        # The first threshold follows from the second, but two thresholds take the event to the general matrix.
        by_matrix = law.survival({1: site + label - 2, label: site - 1}, digits=25)
        assert_agree(heights.sf(label - 1), by_matrix, 25)


@given(st.sampled_from(ALPHAS), st.sampled_from([1, 2, 5]))
def test_the_series_agree_with_the_master_equation(alpha, site):
    law = hl.TASEP(alpha).at("1/2" if alpha < 10 else "1/20")
    ours, theirs = (law.height_distribution(site, digits=8, method=method) for method in ("window", "master"))
    for value in range(3):
        assert_agree(ours.probability(value), theirs.probability(value), 8)
    assert_agree(*(law.density(site, digits=8, method=method).density[0] for method in ("window", "master")), 8)


@settings(max_examples=8)
@given(rates_and_starts(), st.just(1500))
@example((Fraction(7, 10), ()), 10**6)
def test_site_one_is_the_recurrence(rate_and_start, t):
    law = hl.TASEP(rate_and_start[0]).at(t, rate_and_start[1])
    ours, theirs = (law.height_distribution(1, method=method) for method in ("window", "painleve"))
    assert_agree(ours.mean(), theirs.mean())
    assert_agree(ours.probability(theirs.median()), theirs.probability(theirs.median()))


@pytest.mark.parametrize("density", ["1/50", "3/10", "1/2", "9/10"])
def test_a_bernoulli_start_is_stationary_at_its_own_rate(density):
    law, r = hl.TASEP(density).at(2000, hl.Bernoulli(density)), Fraction(density)
    for ball in law.density([1, 150, 1900], method="window").density:
        assert_holds(ball, r)
    assert_holds(law.height_distribution(90, method="window").mean(), r * (1 - r) * 2000 - r * 89)


def test_tiny_probabilities_are_sharpened_or_refused():
    heights = hl.TASEP(1).at(10**5).height_distribution(1000)
    assert heights.support.start == 0
    # At α = 1 the first particle is a Poisson variable, and the height is 0 until it arrives.
    assert_agree(heights.pmf[0], hl.TASEP(1).at(10**5).position_distribution(1).cdf(999))
    median = heights.median()
    for value in (median - 900, median + 200):
        assert 0 < heights.probability(value) < Fraction(1, 10**40)
    hl.set_limits(work=10**12)
    with pytest.raises(hl.LimitError, match=r"on particles.*on work"):
        heights.pmf[12_000]
    table = str(heights)
    assert "Left out" in table
    assert len(table.splitlines()) < 1000
    assert len(json.loads(heights.to_json())["support"]) < 1000


def test_a_listing_has_the_whole_left_tail_where_that_is_in_reach():
    for start in ((), hl.Bernoulli("1/2")):
        heights = hl.TASEP("7/10").at(1200, start).height_distribution(200)
        assert np.isfinite(heights.to_pandas()["log10_probability"]).all()


def test_positions_and_survival_come_from_the_heights():
    law = hl.TASEP("7/10").at(1500)
    heights, position = law.height_distribution(1000, method="pfaffian"), law.position_distribution(45, method="window")
    assert_agree(position.sf(999), heights.sf(44))
    assert_agree(law.survival({45: 999}, method="window"), heights.sf(44))
    late = hl.TASEP("7/10").at(10**5)
    assert_agree(late.survival({24_050: 1999}), late.height_distribution(2000).sf(24_049))


def test_the_limit_on_particles_counts_the_rows_that_are_eliminated():
    law = hl.TASEP(1).at(10**4)
    hl.set_limits(particles=600)
    assert law.height_distribution(100).median() > 2000
    with pytest.raises(hl.LimitError, match="limit of 600 on particles"):
        law.height_distribution(100, method="pfaffian")


@pytest.mark.parametrize(
    ("alpha", "start", "site"),
    [("1/4", (), 4_850_000), ("7/10", hl.Bernoulli("3/4"), 1000), ("1/5", hl.Bernoulli("3/5"), 2 * 10**6)],
)
def test_a_costly_corner_is_refused_before_any_work(alpha, start, site):
    hl.set_limits(sites=10**7, work=10**11)
    with pytest.raises(hl.LimitError, match=r"work|particles"):
        hl.TASEP(alpha).at(10**7, start).height_distribution(site)


def test_a_window_says_what_it_cannot_do():
    with pytest.raises(ValueError, match="empty or a Bernoulli start"):
        hl.TASEP(1).at(5, [2]).height_distribution(3, method="window")
    with pytest.raises(ValueError, match="q = 0"):
        hl.ASEP(1, "1/2").at(5).height_distribution(3, method="window")
