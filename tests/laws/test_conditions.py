"""Heights and densities given the count, and every quantity at time 0."""

import math
from fractions import Fraction

import oracle
import pytest
from checks import assert_agree, assert_exactly, assert_holds

import halfline as hl

CASES = [
    ((1, 0, 0), (), 3),
    (("7/10", 0, 0), (5, 2), 2),
    (("7/10", 0, 0), (4, 1), 2),
    ((3, 0, 0), (3, 1), 4),
    ((1, "1/2", "1/3"), (3,), 2),
    ((1, 0, 1), (4, 1), 1),
]


def assert_is(ball, value):
    if value in (0, 1):
        assert_exactly(ball, value)
    else:
        assert_holds(ball, value, 8, 1000 * oracle.ERROR)


@pytest.mark.parametrize(("rates", "start", "count"), CASES)
def test_heights_and_densities_given_the_count(rates, start, count):
    law = hl.ASEP(*rates).at("1/2", start)
    states = {state: mass for state, mass in oracle.law(start, "1/2", *rates).items() if len(state) == count}
    whole = sum(states.values())
    for site, ball in zip(range(1, 7), law.density(range(1, 7), given_count=count, digits=8), strict=True):
        assert_is(ball, oracle.chance(states, lambda state, site=site: site in state) / whole)
    for site in (1, 2, 5):
        heights = law.height_distribution(site, given_count=count, digits=8)
        masses = [oracle.chance(states, lambda x, n=n, s=site: sum(y >= s for y in x) == n) / whole for n in range(6)]
        for height, mass in enumerate(masses):
            assert_is(heights.probability(height), mass)
        assert_holds(heights.mean(), sum(n * mass for n, mass in enumerate(masses)), 8, 1000 * oracle.ERROR)


def test_the_densities_given_the_count_sum_to_it():
    law = hl.TASEP(1).at(30)
    assert abs(sum(law.density(range(1, 110), given_count=9)) - 9) < 1e-13
    heights = law.height_distribution(12, given_count=9)
    assert_agree(heights.sf(5), law.survival({6: 11}, given_count=9))
    assert hl.from_json(heights.to_json())["parameters"]["given_count"] == 9


def test_a_condition_needs_a_count_that_is_possible():
    with pytest.raises(ValueError, match="no meaning from the infinite start"):
        hl.TASEP(1).at(1, hl.Periodic(2)).density([1], given_count=2)
    with pytest.raises(ValueError, match="impossible count 1"):
        hl.TASEP(1).at(1, [3, 2]).height_distribution(2, given_count=1)


@pytest.mark.parametrize("model", [hl.TASEP(1), hl.TASEP(0), hl.ASEP(1, 1, 2), hl.ASEP(1, "1/2")])
def test_time_0_from_a_bernoulli_start(model):
    law, r = model.at(0, hl.Bernoulli("1/3")), Fraction(1, 3)
    assert_holds(law.occupation({1: 1, 2: 0}), r * (1 - r))
    assert_holds(law.density([4])[0], r)
    assert_holds(law.height_covariance(4, 9), 3 * r * (1 - r))
    assert_holds(law.height_covariance(9, 9), 8 * r * (1 - r))
    assert_exactly(law.entered_probability(0), 1)
    heights = law.height_distribution(9)
    for k in range(9):
        assert_holds(heights.probability(-k), math.comb(8, k) * r**k * (1 - r) ** (8 - k))
    assert_holds(heights.cdf(-8, digits=40), r**8, 40)
    assert_holds(heights.mean(), -8 * r)


@pytest.mark.parametrize("start", [(5, 2), hl.Periodic(3, first=2)])
def test_time_0_from_a_sure_start(start):
    law = hl.ASEP(1, 1, 1).at(0, start)
    assert [law.occupation({2: 1, 3: 0}), law.occupation({2: 0}), law.height_covariance(1, 4)] == [1, 0, 0]
    assert [*law.density([1, 2]), len(law.height_distribution(3).support)] == [0, 1, 1]
