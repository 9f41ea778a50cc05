"""The choice of method, the contour integral and the simulator."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from checks import assert_agree, assert_holds, assert_near
from scipy.stats import chisquare

import halfline as hl


def test_asep_tends_to_tasep():
    limit = hl.TASEP("7/10").at(1, (2, 1)).probability((4, 2, 1))
    assert_agree(hl.ASEP("7/10", "1e-25").at(1, (2, 1)).probability((4, 2, 1)), limit)
    assert_near(hl.ASEP("7/10", "1e-6").at(1, (2, 1)).probability((4, 2, 1), method="contour", digits=10), limit, 1e-7)


@pytest.mark.parametrize(
    ("alpha", "q", "initial", "x"),
    [(0, 2, (3, 1), (2, 1)), (3, "1/2", (1,), (3, 2)), ("4/5", "1/5", (), (2, 1)), (1, "1/5", (), ())],
)
def test_contour_for_any_start(alpha, q, initial, x):
    law = hl.ASEP(alpha, q).at("1/2", initial)
    assert_agree(law.probability(x, method="contour", digits=20), law.probability(x, digits=20), 20)


def test_contour_with_four_particles():
    law = hl.ASEP("1/2", "1/5").at(1)
    assert_agree(law.probability((5, 3, 2, 1), method="contour"), law.probability((5, 3, 2, 1)))


def test_one_circle_equals_the_nested_contours():
    """Theorem 2.2 at N = 2 in doubles: the inner circle's inverse lies inside the outer one too."""
    alpha, q, t, x, y = 0.5, 0.2, 0.5, (3, 1), (2,)
    turns = np.exp(2j * np.pi * np.arange(256) / 256)
    first, second = (1 + 0.12 * turns)[:, None], (1 + 0.3 * turns)[None, :]

    def scatter(a, b):
        return (a - q * b) / (a - b) * (1 - a * b) / (1 - q * a * b)

    def wave(w):
        return (
            (1 - q - alpha + alpha * w)
            / (1 - q * w * w)
            * (1 - q)
            * w
            / (1 - w)
            * ((1 - q * w) / (1 - w)) ** (y[0] - 1)
        )

    def factor(w, site):
        front = (
            (1 - q * w * w) / (w * (q + alpha - 1 - alpha * w) * (1 - q * w)) * ((1 - w) / (1 - q * w)) ** (site - 1)
        )
        return front * np.exp((1 - q) ** 2 * w * t / ((1 - w) * (1 - q * w))) * (w - 1)

    pairs = ((first, second), (second, first))
    f = alpha * sum(wave(w) * scatter(w, other) for own, other in pairs for w in (own, 1 / (q * own)))
    nested = np.exp(-alpha * t) * np.mean(factor(first, x[0]) * factor(second, x[1]) * f / scatter(first, second))
    assert float(hl.ASEP(alpha, q).at(t, y).probability(x, method="contour")) == pytest.approx(nested, rel=1e-11)


@pytest.mark.parametrize(
    ("q", "gamma", "call", "message"),
    [
        (0.5, 0, lambda law: law.probability((1,), method="pfaffian"), 'needs q = 0.*"master" works'),
        (0, 1, lambda law: law.survival({1: 1}, count=1, method="fredholm"), 'gamma = 0.*"master" works'),
        (0, 0, lambda law: law.survival({1: 1}, method="fredholm"), 'given_count.*"pfaffian" works'),
        (0, 0, lambda law: law.probability((1,), method="contour"), 'q > 0.*"pfaffian" works'),
        (1, 0, lambda law: law.probability((1,), method="contour"), 'other than 1.*"master" works'),
        (0.5, 1, lambda law: law.probability((1,), method="contour"), 'gamma = 0.*"master" works'),
        (0.5, 0, lambda law: law.density([1], method="contour"), 'only transition.*"master" works'),
        (0.5, 0, lambda law: law.point_process(2), "needs q = 0"),
    ],
)
def test_a_method_outside_its_range_names_one_that_works(q, gamma, call, message):
    with pytest.raises(ValueError, match=message):
        call(hl.ASEP(1, q, gamma).at(1))


def test_too_many_states_point_to_the_simulator():
    with pytest.raises(hl.LimitError, match="sample"):
        hl.ASEP(1, 0.5).at(100).count_distribution()


RATES = {"alpha": Fraction(4, 5), "q": Fraction(3, 5), "gamma": Fraction(1, 2), "t": Fraction(1)}


def simulated(changed=None):
    rates = {name: rate * Fraction(105 if name == changed else 100, 100) for name, rate in RATES.items()}
    t = rates.pop("t")
    return Counter(hl.ASEP(**rates).at(t, (3, 1)).sample(400_000, seed=7))


def test_samples_follow_the_law_and_a_rate_five_percent_off_would_show():
    law, true = hl.ASEP(RATES["alpha"], RATES["q"], RATES["gamma"]).at(1, (3, 1)), simulated()
    common = [x for x, _ in true.most_common(30)]
    expected = [float(law.probability(x, digits=6)) for x in common]

    def p_value(counts):
        seen = [counts[x] for x in common]
        return chisquare(
            [*seen, counts.total() - sum(seen)], np.array([*expected, 1 - sum(expected)]) * counts.total()
        ).pvalue

    assert p_value(true) > 1e-3
    assert all(p_value(simulated(name)) < 1e-6 for name in RATES)


@pytest.mark.parametrize("alpha", ["0.3", "1"])
def test_the_profile_at_t_100_agrees_with_samples(alpha):
    law, sites, size = hl.TASEP(alpha).at(100), [1, 2, 10, 11, 30, 50, 70, 90, 100], 20_000
    seen = Counter(site for x in law.sample(size, seed=3) for site in x)
    for site, density in zip(sites, law.density(sites, digits=6).to_numpy().density, strict=True):
        assert abs(seen[site] - size * density) < 4 * (size * density * (1 - density)) ** 0.5


def test_a_seed_gives_the_same_samples_on_any_threads():
    law, runs = hl.ASEP(1, 0.5, 0.2).at(5, (4, 1)), []
    for threads in (1, 2, 5):
        hl.set_threads(threads)
        runs.append(law.sample(1000, seed=11))
    assert runs[0] == runs[1] == runs[2] != law.sample(1000, seed=12)
    assert law.sample(10, seed=11) == runs[0][:10]
    assert law.sample(100) != law.sample(100)
    assert law.sample(0) == []


def test_a_trajectory_only_moves_right_in_tasep():
    sites = hl.TASEP(1).at(20, (3,)).trajectory(50, seed=1).to_numpy()
    assert sites.shape[0] == 51
    assert [tuple(sites[-1])] == hl.TASEP(1).at(20, (3,)).sample(1, seed=1)
    assert list(sites[0]) == [3] + [0] * (sites.shape[1] - 1)
    assert (np.diff(sites, axis=0) >= 0).all()


@pytest.mark.parametrize("t", ["1e-100", "1e-150", "1e-1000"])
def test_tiny_times_give_the_leading_term(t):
    # Five histories of six jumps reach (4, 2), and none is shorter.
    value = hl.ASEP(1, "1/2").at(t).probability((4, 2))
    leading = 5 * Fraction(t) ** 6 / 720
    assert abs(value / leading - 1) < 1e-15
    assert_holds(value, leading, error=10 * Fraction(t) * leading)


def test_what_is_computed_from_an_estimate_is_not_certified():
    estimate = hl.ASEP(1, "1/2").at("1/2").probability((1,), method="contour")
    matrix = [[0, estimate], [-estimate, 0]]
    results = [
        hl.bethe.symmetrize(lambda w: w[0] * estimate, [2], q=1, digits=5),
        hl.bethe.symmetrize(lambda w: w[0] * estimate, [2j], q=1, digits=5),
        *hl.slogpf(matrix),
        hl.pfaffian(matrix),
        hl.skew_borel(matrix)[0, 0],
        hl.fredholm_pfaffian(lambda p, q: matrix, [1]),
        hl.LEnsemble(matrix, [1]).correlation([1]),
    ]
    assert not any(result.certified for result in results)


def test_a_rate_times_the_time_may_be_below_every_float():
    t = Fraction(1, 10**400)
    law = hl.ASEP(1, "1/2", "1/5").at(t, (3,))
    assert abs(law.probability((1,)) / (t * t / 8) - 1) < 1e-15
    assert abs(law.count_distribution().var() / t - 1) < 1e-15
