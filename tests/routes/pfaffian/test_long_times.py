"""The Pfaffians with no condition on the count, at sizes that the generator cannot reach."""

import json
import math
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
from checks import assert_agree, assert_holds, assert_near, assert_tight
from hypothesis import given, settings
from hypothesis import strategies as st

import halfline as hl

ROWS = json.loads((Path(__file__).parents[2] / "data" / "long_values.json").read_text())
NEAR = Fraction(1, 10**20)
alphas = st.sampled_from([NEAR, "1e-6", "1/5", Fraction(1, 2) - NEAR, "1/2", 1 - NEAR, 1, 1 + NEAR, 3, 1000])
starts = st.sets(st.integers(1, 9), max_size=4).map(sorted)


@pytest.mark.parametrize("row", [row for row in ROWS if row["kind"] == "height"], ids=lambda row: row["site"])
def test_reference_heights(row):
    heights = hl.TASEP(row["alpha"]).at(row["t"]).height_distribution(row["site"], digits=25)
    (mean,) = [r for r in ROWS if r["kind"] == "height_mean" and r["site"] == row["site"]]
    for ball, value in ((heights.probability(row["n"]), row["value"]), (heights.mean(), mean["value"])):
        assert_holds(ball, value, 25, error=Fraction(value) / 10**24)


@settings(max_examples=15)
@given(alphas, st.fractions(1, 6, max_denominator=4), starts, st.integers(1, 5), st.integers(1, 8))
def test_one_pfaffian_is_the_sum_over_counts(alpha, t, start, label, site):
    law, above = hl.TASEP(alpha).at(t, start), {1: site + label, label: site}
    counts = law.count_distribution(digits=40, method="pfaffian")
    for count in counts.support[::4]:
        assert_agree(counts.probability(count), law.count_probability(count, digits=30, method="fredholm"), 30)
    plain_sum = sum(law.survival(above, count=count, digits=40) for count in counts.support)
    assert_near(law.survival(above, digits=40), plain_sum, Fraction(1, 10**38))
    height = law.height_distribution(site + 1, digits=20)
    assert_agree(height.sf(label - 1), law.survival({label: site}, digits=20), 20)
    assert_agree(law.position_distribution(label, digits=20).sf(site), height.sf(label - 1), 20)


@pytest.mark.parametrize("alpha", ["1/5", 1, 3, 40])
@pytest.mark.parametrize("x", [(230, 229, 100), (300, 140, 131, 2), (90, 80, 70)])
def test_far_configurations_factor_through_the_first_particles(alpha, x):
    """Both sides take q from its antidiagonals, but one at the pole α and one at 1 − α, or with the extra row."""
    law = hl.TASEP(alpha).at(3, [5])
    floors = dict(enumerate((site - 1 for site in x), 1))
    with_more = law.survival(floors | {len(x) + 1: 0}, digits=80)
    assert_agree(law.survival(floors, count=len(x), digits=20), law.survival(floors, digits=80) - with_more, 20)


@pytest.mark.parametrize("alpha", ["3/10", 1, "7/5", 5])
def test_q_far_from_the_boundary_is_its_series(alpha):
    def p(i, x):
        return hl.kernels.p(i, x, t=20, alpha=alpha, digits=120)

    for i, j, x, y in ((2, 5, 90, 70), (0, 0, 66, 67), (80, 1, 70, 75)):
        steps = range(y + 260)
        ahead, behind = p([i + k + 1 for k in steps], [x + k for k in steps]), p(j, [y - k for k in range(y + 261)])
        further = p([i + k + 1 for k in steps], [x + k + 1 for k in steps])
        series = sum((-1) ** k * (ahead[k] * behind[k] - further[k] * behind[k + 1]) for k in steps)
        assert_agree(hl.kernels.Q(i, j, x, y, t=20, alpha=alpha), series * Fraction(alpha) ** 2)


def test_a_thousand_digits():
    law = hl.TASEP("7/10").at(6)
    by_recurrence = law.count_probability(4, digits=1000, method="painleve")
    assert_agree(law.count_probability(4, digits=1000, method="pfaffian"), by_recurrence, 1000)
    assert_agree(law.density(3, digits=1000).density[0], 1 - law.occupation({3: 0}, digits=1001), 1000)


def test_both_far_tails_have_their_own_digits():
    # At α = 1 the first particle's site is a Poisson variable.
    heights = hl.TASEP(1).at(300).height_distribution(20)
    with mpmath.workdps(40):
        nobody = mpmath.gammainc(20, 300, regularized=True)
    assert_holds(heights.pmf[0], Fraction(str(mpmath.nstr(nobody, 30))), error=heights.pmf[0].mid / 10**25)
    # The condition on label 120 follows from the other. With it the paper's own Pfaffian is taken.
    for above in ({120: 20, 121: 19}, {121: 19}):
        assert_agree(heights.sf(119), hl.TASEP(1).at(300, [10**5]).survival(above))
    assert heights.support.stop < 100


@pytest.mark.parametrize("alpha", [1000, "1e6", "1e40"])
def test_a_huge_rate_acts_as_a_first_site_that_is_always_full(alpha):
    huge, slack = hl.TASEP(alpha).at(30), 100 / Fraction(alpha)
    heights = huge.height_distribution(6)
    assert_near(heights.mean(), hl.TASEP(1).at(30).height_distribution(5).mean(), slack + Fraction(1, 10**13))
    assert_agree(huge.count_probability(9, method="pfaffian"), huge.count_probability(9, method="painleve"))
    packed = hl.TASEP(1).at(30).probability((9, 4, 1))
    assert_near(huge.probability((10, 5, 2, 1)) / packed, 1, slack + Fraction(1, 10**13))


def test_a_far_site_is_reached_by_the_first_particle_alone():
    for site in (1000, 10**6):
        with mpmath.workdps(40):
            expected = hl.Ball(site * mpmath.log(10) - 10 - mpmath.loggamma(site + 1), digits=40).exp()
        assert_near(hl.TASEP(1).at(10).density(site).density[0] / expected, 1, Fraction(1, 10**14))


def test_the_first_particle_from_the_empty_line_is_poisson():
    position = hl.TASEP(1).at(200).position_distribution(1)
    assert_holds(position.mean(), 200)
    assert_holds(position.var(), 200)
    assert_holds(position.pmf[3] / position.pmf[0], Fraction(200**3, 6), digits=14)


@pytest.mark.parametrize(("alpha", "start", "label"), [(1, (), 1), (2, (), 2), (0, (4, 1), 2)])
def test_a_position_with_its_left_tail_left_for_later(alpha, start, label):
    law = hl.TASEP(alpha).at(700, start)
    lazy, whole = law.position_distribution(label), law.position_distribution(label)
    assert len(whole.to_csv().splitlines()) > len(whole.support)
    assert lazy.support == whole.support
    for site in whole.support[::97]:
        assert_agree(lazy.probability(site), whole.probability(site))
    assert_agree(lazy.var(), whole.var())


def test_the_front_at_a_long_time():
    """At α = 1 the height is 0 if the first particle, which is Poisson, has not arrived."""
    law = hl.TASEP(1).at(30_000)
    with mpmath.workdps(40):
        nobody = Fraction(mpmath.nstr(mpmath.gammainc(29_500, 30_000, regularized=True), 30))
    assert_holds(law.height_distribution(29_500).pmf[0], nobody, error=nobody / 10**25)
    position = law.position_distribution(1)
    assert_holds(position.cdf(29_499), nobody, error=nobody / 10**25)
    assert_holds(position.var(), 30_000)


def test_a_long_block_stays_in_place():
    block = hl.TASEP(1).at(10, range(1, 9001))
    assert list(block.count_distribution().support) == [9000]
    assert_holds(block.density(4500).density[0], 1, error=Fraction(1, 10**1000))
    assert_holds(block.occupation({7: 1, 8: 1}), 1, error=Fraction(1, 10**1000))
    assert_agree(block.survival({1: 9004}), hl.TASEP(0).at(10, [1]).survival({1: 5}))


def test_covariances_give_the_variance_of_an_occupation():
    law = hl.TASEP("7/10").at(40)
    density = law.density(9, digits=20).density[0]
    variances = [law.height_distribution(site, digits=20).var() for site in (9, 10)]
    assert_agree(2 * law.height_covariance(9, 10), sum(variances) - density * (1 - density))


def test_occupations_give_the_variance_of_a_stretch():
    law, sites = hl.TASEP(2).at(12, hl.Periodic(3)), (4, 5, 6)
    densities = dict(zip(sites, law.density(sites, digits=20).density, strict=True))
    pairs = sum(law.occupation({a: 1, b: 1}, digits=20) for a in sites for b in sites if a < b)
    mean, variances = sum(densities.values()), [law.height_distribution(site, digits=20).var() for site in (4, 7)]
    assert_agree(sum(variances) - 2 * law.height_covariance(4, 7, digits=20), 2 * pairs + mean - mean**2)


def test_far_sites_of_a_flat_start_are_independent():
    law = hl.TASEP(1).at(5, hl.Periodic(2))
    near, far = law.density([2, 900_001], digits=20).density
    assert_agree(law.occupation({2: 1, 900_001: 0}), near * (1 - far))
    assert_near(law.height_covariance(2, 900_001), 0, Fraction(1, 10**100))


@pytest.mark.parametrize(("period", "first"), [(2, 2), (2, 1), (3, 3), (5, 2), (1, 4)])
def test_a_periodic_start_is_a_long_finite_one(period, first):
    model = hl.TASEP("3/4")
    endless, finite = model.at(4, hl.Periodic(period, first)), model.at(4, range(first, 400, period))
    for a, b in zip(endless.density(range(1, 12)).density, finite.density(range(1, 12)).density, strict=True):
        assert_near(a, b, Fraction(1, 10**14))
    heights = endless.height_distribution(3)
    shifted = finite.height_distribution(3)
    for value in heights.support:
        assert_agree(heights.probability(value), shifted.probability(value + len(finite.initial)))


@pytest.mark.parametrize("density", ["1/50", "3/10", "1/2", "9/10"])
def test_a_bernoulli_start_is_stationary_at_its_own_rate(density):
    law, r = hl.TASEP(density).at(90, hl.Bernoulli(density)), Fraction(density)
    for ball in law.density([1, 7, 80, 2000], method="pfaffian").density:
        assert_holds(ball, r)
    for site in (2, 70, 500):
        assert_holds(law.height_distribution(site).mean(), r * (1 - r) * 90 - r * (site - 1))


@settings(max_examples=10)
@given(alphas | st.just(0), st.sampled_from(["1e-6", "3/10", "1/2", "4/5"]), st.sampled_from([0, "1/10", 30]))
def test_bernoulli_heights_at_site_one_are_the_recurrence(alpha, density, t):
    law = hl.TASEP(alpha).at(t, hl.Bernoulli(density))
    by_pfaffian, by_recurrence = (law.entered_distribution(method=method) for method in ("pfaffian", "painleve"))
    for value in by_pfaffian.support:
        assert_agree(by_pfaffian.probability(value), by_recurrence.probability(value))


@pytest.mark.parametrize("alpha", [0, "1/4", 5])
def test_bernoulli_heights_are_a_sum_over_starts(alpha):
    """Particles past site 8 matter only if six clocks ring in turn."""
    t, r, site, sites = Fraction(1, 100), Fraction(2, 5), 3, range(1, 9)
    model, error = hl.TASEP(alpha), t**6 / math.factorial(6) + Fraction(1, 10**14)
    at_least = dict.fromkeys((-1, 0, 1), 0)
    for mask in range(2 ** len(sites)):
        start = [x for x in sites if mask >> (x - 1) & 1]
        weight = r ** len(start) * (1 - r) ** (len(sites) - len(start))
        for k in at_least:
            label = len(start) + k
            at_least[k] += weight * (model.at(t, start).survival({label: site - 1}) if label > 0 else 1)
    heights = model.at(t, hl.Bernoulli(r)).height_distribution(site)
    for k, expected in at_least.items():
        assert_tight(heights.sf(k - 1))
        assert_near(heights.sf(k - 1), expected, error)
