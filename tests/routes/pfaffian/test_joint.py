"""Several sites at once, above all from a Bernoulli start: against stored values, the generator and exact laws."""

import json
import math
from fractions import Fraction
from pathlib import Path

import pytest
from checks import assert_agree, assert_holds, assert_near, assert_tight
from hypothesis import given, settings
from hypothesis import strategies as st

import halfline as hl
from halfline.laws.law import process_of
from halfline.routes.choice import Choice
from halfline.routes.questions import Occupation

ROWS = json.loads((Path(__file__).parents[2] / "data" / "bernoulli_joint_values.json").read_text())
RATES = [Fraction(1, 10**6), Fraction(1, 2), Fraction(1), Fraction(1000)]
OURS = {"method": "pfaffian"}

times = st.fractions(Fraction(1, 100), Fraction(1, 4), max_denominator=100)
densities = st.fractions(Fraction(1, 20), Fraction(19, 20), max_denominator=20)
patterns = st.dictionaries(st.integers(1, 5), st.integers(0, 1), min_size=2, max_size=4)
pairs = st.lists(st.integers(1, 5), min_size=2, max_size=2, unique=True)


def from_bernoulli(alpha, t, density):
    return hl.TASEP(alpha).at(t, hl.Bernoulli(density))


def for_the_master_equation(alpha, t, density):
    """Its cost follows αt."""
    return from_bernoulli(alpha, t / 50 if alpha > 3 else t, density)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['kind']}-{row['t']}")
def test_stored_values(row):
    law = from_bernoulli(row["alpha"], row["t"], row["start"])
    if row["kind"] == "occupation":
        found = law.occupation({int(site): state for site, state in row["sites"].items()}, digits=21)
    else:
        found = law.height_covariance(*row["sites"], digits=21)
    assert_near(found / hl.Ball(row["value"], digits=30), 1, 2e-21)


@pytest.mark.parametrize("alpha", RATES, ids=float)
@settings(max_examples=4)
@given(t=times, density=densities, states=patterns)
def test_occupation_against_the_master_equation(alpha, t, density, states):
    law = for_the_master_equation(alpha, t, density)
    assert_agree(law.occupation(states, **OURS), law.occupation(states, digits=6, method="master"), digits=6)


@pytest.mark.parametrize("alpha", RATES, ids=float)
@settings(max_examples=3)
@given(t=times, density=densities, sites=pairs)
def test_covariance_against_the_master_equation(alpha, t, density, sites):
    law = for_the_master_equation(alpha, t, density)
    theirs = law.height_covariance(*sites, digits=5, method="master")
    assert_agree(law.height_covariance(*sites, **OURS), theirs, digits=5)


@settings(max_examples=8)
@given(t=st.integers(1, 30), density=densities, states=patterns)
def test_the_product_measure_is_stationary(t, density, states):
    expected = math.prod(density if state else 1 - density for state in states.values())
    assert_holds(from_bernoulli(density, t, density).occupation(states, digits=25, **OURS), expected, digits=25)


@pytest.mark.parametrize(("left", "right"), [(1, 2), (3, 12), (2, 90), (40, 45)])
def test_stationary_heights_differ_by_a_binomial_variable(left, right):
    density = Fraction(3, 10)
    law = from_bernoulli(density, 25, density)
    variances = sum(law.height_distribution(site).var() for site in (left, right))
    expected = density * (1 - density) * (right - left)
    assert_near(variances - 2 * law.height_covariance(left, right, **OURS), expected, 1e-13)


@pytest.mark.parametrize("alpha", [0, *RATES, 10**9], ids=float)
@pytest.mark.parametrize("density", ["1e-9", "1/2", "0.999"])
def test_two_sites_add_up_to_the_density(alpha, density):
    law = from_bernoulli(alpha, 12, density)
    both, first_only = (law.occupation({2: 1, 6: state}, **OURS) for state in (1, 0))
    assert_tight(both)
    assert_agree(both + first_only, law.density([2], **OURS)[0])


@pytest.mark.parametrize("density", ["1/2", "1e-6"])
def test_far_sites_cost_nothing(density):
    hl.set_limits(sites=10**8)
    law, far, r = from_bernoulli(1, 3, density), 9 * 10**7, Fraction(density)
    assert_holds(law.occupation({far: 1, far + 1: 0, far + 5: 1}, **OURS), r * (1 - r) * r, error=Fraction(1, 10**60))
    assert_agree(law.occupation({1: 1, far: 0}, **OURS), law.density([1])[0] * (1 - r))
    assert_agree(law.height_covariance(2, far, **OURS), law.height_covariance(2, 60, **OURS))
    assert_agree(law.height_covariance(far, far + 1000, **OURS), law.height_covariance(far, far + 2000, **OURS))


def test_long_branches_and_the_terms_that_they_skip():
    """The value is from release 0.2.0, which skipped no term and eliminated at one precision."""
    law = hl.TASEP(1).at(160)
    few, many = (law.height_covariance(1, 30, digits=digits, **OURS) for digits in (3, 25))
    assert_tight(many, 25)
    assert_agree(few, many, digits=3)
    assert_near(many, hl.Ball("2.700271931937586908764445", digits=30), 1e-24)


def test_a_line_that_fills_up_goes_to_the_quickest_method():
    law = hl.TASEP(1).at(100, hl.Periodic(1, 5))
    question = process_of(law), Occupation(((1, True), (2, False))), 15
    assert Choice(*question, "master").operations() < Choice(*question, "pfaffian").operations() / 10
    assert str(law.occupation({1: 1, 2: 0})) == "1.40348843234726e-35"
    early = hl.TASEP(1).at(3, hl.Periodic(1, 5))
    assert_agree(*(early.occupation({1: 1, 2: 0}, method=method) for method in ("pfaffian", "master")))


@pytest.mark.parametrize("start", [(), hl.Bernoulli("1/2")], ids=str)
def test_what_is_out_of_reach_is_refused_before_any_work(start):
    law = hl.TASEP(1).at(10**6, start)
    with pytest.raises(hl.LimitError):
        law.height_covariance(1, 1000, **OURS)
    with pytest.raises(hl.LimitError):
        from_bernoulli(1, 100, "1/2").occupation(dict.fromkeys(range(1, 200, 5), 0), **OURS)
