"""The closed equations of the symmetric process."""

import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from checks import assert_agree, assert_holds, assert_near
from scipy.linalg import expm

import halfline as hl


@pytest.mark.parametrize(("alpha", "gamma"), [(1, 0), (0, 0), ("1/3", "1/4"), (0, 2), (5, 3)])
@pytest.mark.parametrize("start", [(), (9, 4, 3), hl.Periodic(3, first=5), hl.Bernoulli("1/5")], ids=str)
def test_the_heat_equation_against_scipy(alpha, gamma, start):
    # The density obeys a linear system with a constant term, which the last unknown carries.
    size, t, sites = 260, 50, [1, 2, 3, 7, 20]
    rates = np.eye(size + 1, k=1) + np.eye(size + 1, k=-1) - 2 * np.eye(size + 1)
    rates[size], rates[:, size] = 0, 0
    rates[0, 0], rates[0, size] = -1 - float(Fraction(alpha) + Fraction(gamma)), float(Fraction(alpha))
    if isinstance(start, hl.Bernoulli):
        initial = np.full(size, float(start.density))
    else:
        initial = np.isin(np.arange(1, size + 1), start if isinstance(start, tuple) else range(5, size, 3))
    expected = expm(t * rates) @ np.append(initial, 1)
    for site, value in zip(sites, hl.ASEP(alpha, 1, gamma).at(t, start).density(sites), strict=True):
        assert_holds(value, expected[site - 1], 15, 1e-12)


def test_the_heat_equation_at_long_times_and_far_sites():
    # At α = 1 the first site is refilled at once, and it is empty with probability p(0) + p(1) of the free walk.
    with mpmath.workdps(60):
        for t in (30, 10**4):
            empty = mpmath.exp(-2 * t) * (mpmath.besseli(0, 2 * t) + mpmath.besseli(1, 2 * t))
            assert_holds(hl.ASEP(1, 1).at(t).occupation({1: 0}, digits=40), Fraction(str(empty)), 40, 1e-55)
        far = mpmath.exp(-2) * (mpmath.besseli(300, 2) + 2 * mpmath.fsum(mpmath.besseli(k, 2) for k in range(301, 330)))
        assert_near(hl.ASEP(1, 1).at(1).density([300])[0] / Fraction(str(far)), 1, 1e-14)


@pytest.mark.parametrize(
    ("law", "sites", "value"),
    [
        (hl.ASEP(1, 1).at(200), (3, 10), "0.540607405474360283280"),
        (hl.ASEP("3/4", 1, "1/4").at(30, hl.Bernoulli("1/3")), (1, 2, 5), "0.255453638431490054408"),
    ],
)
def test_occupations_by_uniformization_in_other_arithmetic(law, sites, value):
    assert_holds(law.occupation(dict.fromkeys(sites, 1), digits=20), Fraction(value), 20, 1e-21)


@pytest.mark.parametrize(
    ("law", "sites", "value"),
    [
        (hl.ASEP(1, 1, "1/2").at(100), (4, 9), "1.80571834471014082529"),
        (hl.ASEP("1/2", 1, 1).at(50, (2, 3, 7)), (5, 5), "1.49345356434524297669"),
    ],
)
def test_covariances_by_uniformization_in_other_arithmetic(law, sites, value):
    assert_holds(law.height_covariance(*sites, digits=19), Fraction(value), 19, 1e-20)


@pytest.mark.parametrize("seed", range(24))
def test_against_the_law_of_the_whole_configuration(seed):
    # Only q = 1 has closed equations, and a q so near it changes no digit that is compared.
    draw = random.Random(seed)
    alpha, gamma = (draw.choice([0, "1e-6", "1/3", 1, "5/2", 20]) for _ in range(2))
    finite = draw.sample(range(1, 9), draw.randint(2, 4))
    starts = [hl.Periodic(draw.randint(2, 3), draw.randint(1, 4)), hl.Bernoulli(draw.choice(["1/1000", "2/5", "0.99"]))]
    t, start = Fraction(draw.randint(1, 6), 20), draw.choice([finite, finite, *starts])
    closed, whole = (hl.ASEP(alpha, q, gamma).at(t, start) for q in (1, 1 + Fraction(1, 10**30)))
    for size in (2, 3):
        states = {site: draw.randint(0, 1) for site in draw.sample(range(1, 5), size)}
        assert_agree(closed.occupation(states, digits=25), whole.occupation(states, digits=5, method="master"), 5)
    if start is finite:
        sites = draw.randint(2, 5), draw.randint(2, 5)
        expected = whole.height_covariance(*sites, digits=5, method="master")
        assert_agree(closed.height_covariance(*sites, digits=25), expected, 5)


@pytest.mark.parametrize("digits", [15, 30, 45, 75, 110, 140])
def test_the_states_of_a_second_site_add_up_to_the_density(digits):
    law = hl.ASEP("7/3", 1, "1/5").at("1/4", hl.Periodic(3))
    both = sum(law.occupation({2: 1, 5: state}, digits=digits) for state in (0, 1))
    assert_agree(both, law.density([2], digits=digits)[0], digits - 1)


def test_far_sites_and_far_particles_cost_nothing():
    model = hl.ASEP(1, 1, "1/2")
    flat = model.at(20, hl.Periodic(2))
    pairs = [flat.occupation(states) for states in ({1: 1, 2: 0}, {500: 1, 503: 1})]
    assert_agree(flat.occupation({1: 1, 2: 0, 10**5: 1, 10**5 + 3: 1}), pairs[0] * pairs[1], 14)
    assert_agree(model.at(20, (3, 10**6)).height_covariance(2, 4), model.at(20, (3,)).height_covariance(2, 4))
    long, short = (model.at(20, range(2, last + 1, 2)) for last in (4000, 400))
    assert_agree(long.height_covariance(2000, 2003), short.height_covariance(200, 203))


def test_tiny_values_have_their_digits():
    # Two particles fill the sites 1 and 2 by an entry, a jump and an entry.
    t = Fraction(1, 10**40)
    assert_near(hl.ASEP(1, 1).at(t).occupation({1: 1, 2: 1}) / (t**3 / 6), 1, 1e-14)
    assert_near(hl.ASEP(1, 1).at(t).height_covariance(1, 3) / (t**3 / 6), 1, 1e-14)
    rare, rarer = (hl.ASEP(alpha, 1).at(30).occupation({2: 1, 6: 1}) for alpha in ("1e-20", "1e-30"))
    assert_near(rare / rarer / 10**20, 1, 1e-14)


def test_a_time_that_is_out_of_reach_is_refused():
    with pytest.raises(hl.LimitError, match="out of reach"):
        hl.ASEP(1, 1).at(10**7).occupation({1: 1, 2: 1, 3: 1})
