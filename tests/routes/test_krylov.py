"""The number entered for every q > 0, from the empty line and from Bernoulli starts."""

import json
import os
import warnings
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
from checks import assert_agree, assert_holds, assert_near, assert_tight
from hypothesis import example, given
from hypothesis import strategies as st

import halfline as hl
from halfline.balls.ball import unwrap

F = Fraction
KRYLOV = {"method": "krylov"}
LAWS = json.loads((Path(__file__).parents[1] / "data" / "entered_values.json").read_text())
"""Values to 22 digits, from the same formulas on python-flint."""
slow = pytest.mark.skipif("HALFLINE_SLOW" not in os.environ, reason="takes seconds: set HALFLINE_SLOW=1")

JUMPS = st.sampled_from(
    [F(1, 1000), F(1, 5), F(9, 10), 1 - F(1, 10**21), F(1), 1 + F(1, 10**21), F(3, 2), F(20), F(1000)]
)
ENTRIES = st.sampled_from([F(1, 1000), F(1, 4), F(1), F(6)])
EXITS = st.sampled_from([F(0), F(1, 100), F(1, 2), F(5)])


def quick(row):
    return int(row["t"]) < 1000 or (row["t"], row["gamma"]) == ("1000", "0")


@pytest.mark.parametrize("row", [row if quick(row) else pytest.param(row, marks=slow) for row in LAWS])
def test_reference_values(row):
    law = hl.ASEP(row["alpha"], row["q"], row["gamma"]).at(row["t"], hl.Bernoulli(row["density"]))
    whole = law.entered_distribution(digits=20, **KRYLOV)
    for name, value in row["values"].items():
        assert_holds(whole.mean() if name == "mean" else whole.probability(int(name)), value, 20, F(value) / 10**20)


@given(ENTRIES, JUMPS, EXITS, st.sampled_from([F(1, 1000), F(1, 3)]))
def test_the_empty_line_against_the_master_equation(alpha, q, gamma, t):
    law = hl.ASEP(alpha, q, gamma).at(t / max(q, 1))
    ours, theirs = law.count_distribution(**KRYLOV), law.count_distribution(digits=8, method="master")
    assert_agree(ours.mean(), theirs.mean(), 8)
    for n in range(3):
        assert_agree(ours.probability(n), theirs.probability(n), 8)
    assert_agree(law.density([1], **KRYLOV)[0], law.density([1], method="master")[0])


def on_a_few_sites(alpha, q, gamma, t, density, sites=9, most=8):
    """The law of the number entered on a short closed line, from the generator in doubles: {n: probability}."""
    states = np.arange(2**sites)
    law, filled = np.zeros((2 * most + 1, len(states))), np.array([int(state).bit_count() for state in states])
    law[most] = density**filled * (1 - density) ** (sites - filled)
    moves = [(states & 1 == 0, 1, alpha, 1), (states & 1 == 1, 1, gamma, -1)]
    for site in range(sites - 1):
        moves += [(states >> site & 3 == pattern, 3 << site, rate, 0) for pattern, rate in ((1, 1), (2, q))]
    term, total = law, law.copy()
    for degree in range(1, 25):
        flow = np.zeros_like(term)
        for possible, flip, rate, gain in moves:
            flow += rate * (np.roll(term * possible, gain, axis=0)[:, states ^ flip] - term * possible)
        term = flow * (t / degree)
        total += term
    return dict(enumerate(total.sum(axis=1), -most))


@given(ENTRIES | st.just(F(0)), JUMPS, EXITS, st.sampled_from([F(1, 10**9), F(1, 3), F(9, 10), 1 - F(1, 10**9), F(1)]))
@example(F(0), F(1, 2), F(1), F(1, 2))
@example(F(0), F(1), F(1), F(1, 2))
@example(F(1), F(2), F(1), F(1))
@example(F(1, 4), F(1, 5), F(0), F(1, 2))
def test_bernoulli_starts_against_the_generator(alpha, q, gamma, density):
    t = F(1, 10) / max(q, 1)
    whole = hl.ASEP(alpha, q, gamma).at(t, hl.Bernoulli(density)).entered_distribution(digits=13, **KRYLOV)
    expected = on_a_few_sites(*map(float, (alpha, q, gamma, t, density)))
    for n in range(-2, 3):
        assert float(whole.probability(n)) == pytest.approx(expected[n], rel=1e-10, abs=1e-13)
    assert_near(whole.mean(), F(sum(n * p for n, p in expected.items())), 1e-12)


@pytest.mark.parametrize("start", [hl.Bernoulli("1/3"), hl.Periodic(1, 1)])
def test_negative_values_against_the_master_equation(start):
    law = hl.ASEP("1/2", "3/2", 2).at("1/20", start)
    for n in (-2, -1, 0):
        assert_agree(law.entered_probability(n, **KRYLOV), law.entered_probability(n, digits=6, method="master"), 6)


@given(ENTRIES, st.sampled_from([F(1, 1000), F(1, 5), F(2, 3)]), EXITS, st.sampled_from([1, 8]))
def test_against_laguerre(alpha, q, gamma, t):
    ours, theirs = (hl.ASEP(alpha, q, gamma).at(t).count_distribution(method=m) for m in ("krylov", "laguerre"))
    assert_agree(ours.mean(), theirs.mean())
    assert_agree(ours.cdf(1), theirs.cdf(1))


def test_a_bernoulli_start_tends_to_tasep():
    start = hl.Bernoulli("1/3")
    ours, theirs = hl.ASEP("3/4", "1e-18").at(2, start), hl.TASEP("3/4").at(2, start)
    assert_near(ours.entered_distribution(**KRYLOV).var(), theirs.entered_distribution().var(), 1e-14)


@pytest.mark.parametrize("q", [1 - F(1, 10**25), 1 + F(1, 10**25)])
def test_thinning_is_the_limit_of_the_general_formula(q):
    near, at = (hl.ASEP("3/4", q, "1/2").at(20, hl.Bernoulli("2/5")).entered_distribution(**KRYLOV) for q in (q, 1))
    for n in (-6, -1, 0, 7):
        assert_near(near.probability(n), at.probability(n), 1e-15)


@pytest.mark.parametrize(("alpha", "gamma", "density", "t"), [(1, 0, 0, 1000), (F(1, 5), F(7, 2), F(2, 3), 100)])
def test_the_symmetric_mean_against_the_heat_equation(alpha, gamma, density, t):
    def transform(s):
        """Of the mean number of sites refreshed. The profile's own transform falls by `ratio` at each site."""
        ratio, rate = 1 + s / 2 - mpmath.sqrt(s) * mpmath.sqrt(1 + s / 4), mpmath.mpmathify(F(alpha + gamma))
        return rate * (1 - ratio) / (1 - ratio + rate * ratio) / s**2

    with mpmath.workdps(25):
        expected = F(str(mpmath.invertlaplace(transform, t))) * (F(alpha) / (alpha + gamma) - density)
    mean = hl.ASEP(alpha, 1, gamma).at(t, hl.Bernoulli(density)).entered_distribution(**KRYLOV).mean()
    assert_holds(mean, expected, error=F(1, 10**20))


@pytest.mark.parametrize(("q", "gamma", "density"), [(F(9, 10), F(1, 2), F(1, 2)), (F(6, 5), 2, F(1, 4))])
def test_a_stationary_start_carries_its_current(q, gamma, density):
    current = (1 - q) * density * (1 - density)
    law = hl.ASEP((gamma * density + current) / (1 - density), q, gamma).at(30, hl.Bernoulli(density))
    assert_holds(law.entered_distribution(**KRYLOV).mean(), 30 * current)
    assert_holds(law.occupation({1: 0}, **KRYLOV), 1 - density)


def test_both_tails_have_their_digits():
    """With α = γ and density 1/2 the symmetric law is even. At q ≠ 1 the holes give the other tail."""
    even = hl.ASEP(1, 1, 1).at(5, hl.Bernoulli("1/2")).entered_distribution()
    assert even.cdf(-15) < 1e-50
    assert_agree(even.cdf(-15), even.sf(14))
    particles = hl.ASEP(1, 2, "1/2").at(1, hl.Bernoulli("1/3")).entered_distribution()
    holes = hl.ASEP("1/4", "1/2", "1/2").at(2, hl.Bernoulli("2/3")).entered_distribution()
    assert_agree(particles.probability(-9), holes.probability(9))
    assert_agree(particles.cgf(-3), holes.cgf(3))


@pytest.mark.parametrize(("q", "t", "s"), [("1/2", 10, 10), (1, 300, 1), (1, 30, -2)])
def test_the_cgf_is_the_sum_over_the_law(q, t, s):
    law = hl.ASEP(1, q).at(t)
    support, pmf = law.count_distribution(digits=130 if s > 1 else 40).to_numpy()
    value = law.count_distribution().cgf(s)
    assert_tight(value)
    assert float(value) == pytest.approx(np.log(np.sum(pmf * np.exp(s * support))), rel=1e-13)


def test_the_density_at_site_1_at_long_times():
    law = hl.ASEP(1, "1/2").at(50)
    assert_agree(*(law.density([1], method=method)[0] for method in ("krylov", "laguerre")))
    law = hl.ASEP("1/2", 1, "1/3").at(40, hl.Bernoulli("1/5"))
    assert_agree(*(law.density([1], method=method)[0] for method in ("krylov", "master")))


@pytest.mark.parametrize(
    ("rates", "t", "mean"),
    [
        ((1, 1, 1), "1e-100", F(1, 10**100)),
        (("1e-50", 2, 0), "1e-20", F(1, 10**70)),
        (("1e70", 3, "1e70"), "1e-30", 0.5),
    ],
)
def test_lopsided_rates(rates, t, mean):
    assert_holds(hl.ASEP(*rates).at(t).count_distribution(**KRYLOV).mean(), mean, error=F(mean) / 10**18)


def test_a_result_does_not_depend_on_the_threads():
    def found(threads):
        hl.set_threads(threads)
        return unwrap(hl.ASEP(1, 1).at(1000).count_distribution(digits=3, **KRYLOV).mean()).parts()

    assert found(1) == found(3)


@pytest.mark.parametrize(
    ("rates", "t", "density"),
    [((1, 1), 10**7, 0), ((1, "1/100", 1), 2000, "1/2"), ((1, 2), 10**5, 0), ((1, "1e-9000"), 1, 0.5)],
)
def test_slow_corners_are_refused_before_any_work(rates, t, density):
    with pytest.raises(hl.LimitError, match="krylov"):
        hl.ASEP(*rates).at(t, hl.Bernoulli(density)).entered_distribution(**KRYLOV)


@pytest.mark.parametrize(("rates", "t", "density"), [((1, 2), 7000, 0), ((1, "1/2", 1), 700, "1/2")])
def test_slow_corners_warn_before_any_work(rates, t, density):
    hl.set_threads(1)
    hl.set_limits(memory=2**33)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(hl.CostWarning, match="krylov"):
            hl.ASEP(*rates).at(t, hl.Bernoulli(density)).entered_distribution()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: hl.TASEP(1).at(1).count_distribution(**KRYLOV), "needs q > 0"),
        (lambda: hl.ASEP(1, 1).at(1, [3]).count_probability(1, **KRYLOV), "needs the empty start or a Bernoulli"),
        (lambda: hl.ASEP(1, 1).at(1).density([2], **KRYLOV), "the density at site 1"),
    ],
)
def test_what_it_does_not_answer(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
