"""The contour integral of Theorem 2.2."""

from fractions import Fraction

import numpy as np
import pytest
from checks import assert_agree

import halfline as hl

F = Fraction


def check_against_the_master_equation(law, x, digits=15):
    ball = law.probability(x, method="contour", digits=digits)
    assert ball.certified
    assert_agree(ball, law.probability(x, method="master", digits=digits + 5), digits)


@pytest.mark.parametrize(
    ("alpha", "q", "initial", "x"),
    [(0, 2, (3, 1), (2, 1)), (3, "1/2", (1,), (3, 2)), ("4/5", "1/5", (), (2, 1)), (1, "1/5", (), ())],
)
def test_contour_for_any_start(alpha, q, initial, x):
    check_against_the_master_equation(hl.ASEP(alpha, q).at("1/2", initial), x, 20)


@pytest.mark.parametrize("initial", [(), (3, 1)])
def test_contour_with_four_particles(initial):
    check_against_the_master_equation(hl.ASEP("1/2", "1/5").at(1, initial), (5, 3, 2, 1))


def test_contour_with_five_particles():
    check_against_the_master_equation(hl.ASEP("1/2", "1/5").at("1/100", (2,)), (6, 4, 3, 2, 1), 3)


@pytest.mark.parametrize(
    ("alpha", "q", "t", "initial", "x"),
    [
        (1, "1/2", 100, (), (1,)),
        (1, "1/2", 1, (), (40,)),
        (1, "1/2", 1, (40,), (1,)),
        (1, "1/2", "1e-400", (), (2, 1)),
        (1, "1e-40", 1, (1,), (2, 1)),
        ("1e-50", 1 + F(1, 10**400), 1, (1,), (2, 1)),
        ("1e30", "2e30", "1e-30", (), (2, 1)),
    ],
)
def test_lopsided_rates_and_sites(alpha, q, t, initial, x):
    check_against_the_master_equation(hl.ASEP(alpha, q).at(t, initial), x)


@pytest.mark.parametrize(("t", "x"), [(10**6, (1,)), (1, range(1, 9)), (1, range(1, 5000)), (1, (10**6, 1))])
def test_a_sum_past_the_limits_is_refused(t, x):
    with pytest.raises(hl.LimitError, match="set_limits") as refusal:
        hl.ASEP(1, "1/2").at(t).probability(x, method="contour")
    # The master equation is named only where it reaches.
    assert ('method="master" works' in str(refusal.value)) == (x == range(1, 9))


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


def test_what_is_computed_from_an_estimate_is_not_certified():
    estimate = hl.Ball("0.3", "1e-16", certified=False)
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
