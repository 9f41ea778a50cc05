"""The kernels against residues, against quadrature of their integrals, and through Lemmas 3.10 and 3.11."""

from collections import Counter
from fractions import Fraction as F
from math import comb

import mpmath
import numpy as np
import pytest
from checks import assert_agree, assert_exactly, assert_near
from hypothesis import given
from hypothesis import strategies as st

import halfline as hl
from halfline.kernels import Psi, Q, U, Xi, p, phi

TINY = F(1, 10**20)
alphas = st.sampled_from([0, TINY, F(1, 2) - TINY, F(1, 2), 1, 1 + TINY, 50]) | st.fractions(0, 3, max_denominator=9)
times = st.fractions("1/10", 6, max_denominator=10)


@given(times, alphas, st.integers(-4, 8), st.integers(-6, 90))
def test_p_is_its_sum_of_residues(t, alpha, i, x):
    powers = Counter({0: i - x, 1: -i})
    powers[alpha] -= 1
    assert_agree(p(i, x, t=t, alpha=alpha, digits=40), hl.residue_sum(t, powers, digits=40), 40)


@pytest.mark.parametrize("alpha", [0.3, 0.5, 1, 1.6])
@pytest.mark.parametrize(("i", "j", "x", "y"), [(1, 1, 3, 1), (0, 2, 1, 1), (3, 1, 2, 5), (2, 4, 4, 4)])
def test_q_is_its_double_integral(alpha, i, j, x, y):
    turns = np.exp(2j * np.pi * np.arange(300) / 300)
    w, u = 2.2 * turns[:, None], 4.4 * turns[None, :]

    def row(w, i, x):
        return w ** (i - x + 1) * np.exp(w - 1) / ((w - alpha) * (w - 1) ** i)

    integral = alpha**2 * np.mean((u - w) / (1 - u - w) * row(w, i, x) * row(u, j, y))
    assert float(Q(i, j, x, y, t=1, alpha=alpha)) == pytest.approx(integral, rel=1e-9)


@given(times, alphas, st.integers(0, 4), st.integers(0, 4), st.integers(1, 5), st.integers(1, 9))
def test_lemma_3_11_finite_sums(t, alpha, i, j, x, y):
    rates, sites = {"t": t, "alpha": alpha, "digits": 30}, range(x, x + 4)
    for kernel in (
        lambda k, s: p(k, s, **rates),
        lambda k, s: U(k, s, t=t, entered=2, digits=30),
        lambda k, s: Q(k, j, s, y, **rates),
        lambda k, s: Q(j, k, y, s, **rates),
    ):
        first, last = kernel(i + 1, [x, x + 4])
        assert_near(first - last, sum(kernel(i, sites)), (abs(first.mid) + abs(last.mid)) / 10**25 + F(1, 10**100))


def test_lemma_3_10_infinite_sums():
    rates, sites = {"t": 2, "alpha": "7/10", "digits": 30}, range(3, 80)
    assert_near(sum(p(2, sites, **rates)), p(3, 3, **rates), 1e-28)
    assert_near(sum(U(1, sites, t=2, digits=30)), U(2, 3, t=2, digits=30), 1e-28)
    assert_near(sum(Q(2, 1, sites, 5, **rates)), Q(3, 1, 3, 5, **rates), 1e-28)


@pytest.mark.parametrize("alpha", ["1/2", "3"])
def test_blocks_equal_their_entries(alpha):
    rates = {"t": 3, "alpha": alpha}
    for (i, x), (j, y) in [
        ((range(1, 5), [2] * 4), ([3] * 4, range(4, 8))),
        ((range(4), [1] * 4), (range(2, 6), [3] * 4)),
        (([1] * 3, range(200, 203)), ([2] * 3, range(198, 201))),
    ]:
        block = Q(i, j, x, y, **rates)
        for r, c in np.ndindex(len(x), len(y)):
            assert_agree(block[r][c], Q(i[r], j[c], x[r], y[c], **rates))
    assert_exactly(Psi(range(1, 4), range(1, 4), **rates)[1][1], 0)


def test_a_far_entry_stops_its_sum_early_and_is_right():
    """Here the walk is cut by its bound; at 600 digits it runs to the end."""
    assert_agree(Psi(90, 80, t=2, alpha="7/10"), Psi(90, 80, t=2, alpha="7/10", digits=600))


def test_u_and_xi_enclose_both_poles():
    assert_agree(U(3, -2, t=2, entered=1), hl.residue_sum(2, {1: -2, 0: 3}))
    assert_exactly(hl.residue_sum(2, {1: -2, 0: 3}, around=[0]), 0)
    assert_agree(Xi(3, 6, t=2, count=4, initial=(7, 5)), -hl.residue_sum(2, {1: 3, 0: -3}))
    assert_agree(Xi(2, 6, t=2, count=4, initial=(7, 5), level=1), hl.residue_sum(2, {1: -1, 0: -1}))


def test_exact_zeros():
    assert_exactly(U(-1, 2, t=3), 0)
    assert_exactly(U(-2, -5, t=3), 0)
    assert_exactly(Q(1, 2, 3, 4, t=0, alpha=1), 0)
    assert_exactly(hl.residue_sum(0, {0: -1, 1: -1}), 0)


def test_phi_is_binomial():
    assert phi(1, 4, 2, range(1, 6)) == [0, 1, 3, 6, 10]
    assert phi(2, 2, 3, [3, 4]) == [1, 0]
    assert comb(1098, 99) in phi(0, 100, 1, 1000)


def test_residue_sum_against_quadrature():
    with mpmath.workdps(40):
        nodes = [4 * mpmath.expjpi(mpmath.mpf(k) / 200) for k in range(400)]
        integral = (
            mpmath.fsum(w * mpmath.exp(1.5 * (w - 1)) * (w + 1) ** 2 / (w**3 * (w - 0.5) ** 2 * (w - 2)) for w in nodes)
            / 400
        )
        factors = {-1: 2, 0: -3, "1/2": -1, 0.5: -1, 2: -1}
        assert abs(hl.residue_sum(1.5, factors, digits=35).to_mpmath() - integral) < 1e-33
    assert_agree(
        hl.residue_sum(1.5, factors, [0, 2], digits=20) + hl.residue_sum(1.5, factors, ["0.5"], digits=20),
        hl.residue_sum(1.5, factors),
    )
