"""The eigenfunction against the paper's identities, and against its definition in fractions."""

from fractions import Fraction as F
from itertools import combinations, permutations, product
from math import comb, prod

import oracle
import pytest
from checks import assert_agree, assert_exactly, assert_holds, assert_near, expansion, skew

import halfline as hl
from halfline.bethe import eigenfunction, symmetrize

ALPHA, Q, W = F(7, 10), F(1, 3), [F(1, 5), F(-3, 8), F(5, 2), F(4, 11)]


def scatter(w, q=Q):
    return prod((a - q * b) / (a - b) * (1 - a * b) / (1 - q * a * b) for a, b in combinations(w, 2))


def normalization(k, q=Q):
    return q ** comb(k, 2) * (1 - q) ** k / prod((1 - q**i) * (1 + q ** (i - 1)) for i in range(1, k + 1))


def wave(site, w, q=Q):
    return (1 - q - ALPHA + ALPHA * w) / (1 - q * w * w) * (1 - q) * w / (1 - w) * ((1 - q * w) / (1 - w)) ** (site - 1)


def definition(y, w, q=Q):
    orbit = (v for order in permutations(w) for v in product(*((a, 1 / (q * a)) for a in order)))
    return (
        normalization(len(w) - len(y), q)
        * ALPHA ** (len(w) - len(y))
        * sum(scatter(v, q) * prod(map(wave, y, v, [q] * len(y))) for v in orbit)
    )


def f(y, w, q=Q, **options):
    return eigenfunction(y, w, alpha=ALPHA, q=q, **options)


@pytest.mark.parametrize("y", [(), (1,), (5, 2), (3, 2, 1), (7, 4, 2, 1)])
@pytest.mark.parametrize("literal", [False, True])
@pytest.mark.parametrize("q", [Q, F(3, 2)])
def test_the_definition(y, literal, q):
    assert_holds(f(y, W, q, digits=40, literal=literal), definition(y, W, q), 40)


def test_complex_variables():
    w = [0.3 + 0.4j, (F(1, 3), F(-2)), 2.5]
    fast, slow = f((4, 1), w, digits=30), f((4, 1), w, digits=30, literal=True)
    assert_agree(fast.real, slow.real, 28)
    assert_agree(fast.imag, slow.imag, 28)
    assert isinstance(f((1,), [0.5 + 0j]), hl.ComplexBall)


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_proposition_6_1(size):
    assert_holds(symmetrize(scatter, W[:size], q=Q, digits=30), 1 / normalization(size), 30)


def test_proposition_6_2():
    y = (5, 2)
    total = sum(
        wave(y[0], w) * prod(scatter((w, b)) for b in W if b != a) * f(y[1:], [b for b in W if b != a], digits=30)
        for a in W
        for w in (a, 1 / (Q * a))
    )
    assert_agree(total, f(y, W))


def test_proposition_6_3():
    assert_holds(f((3, 1), [*W[:3], 0]), ALPHA * definition((3, 1), W[:3]))
    assert_near(f((3, 1), [*W[:3], "1e-30"]), f((3, 1), [*W[:3], 0]), 1e-12)
    assert_exactly(f((3, 1), [W[0], 0]), 0)


@pytest.mark.parametrize(
    ("q", "w"),
    [
        (Q, [W[0], W[0], W[1]]),
        (Q, [W[0]] * 3),
        (Q, [W[1], 1 / (Q * W[1]), W[2]]),
        (F(1, 4), [F(2), F(-2), W[0]]),
        (F(1, 4), [F(2)] * 2),
    ],
)
def test_proposition_6_4_limits(q, w):
    near = definition((4, 1), [a + F(k * k + 1, 10**60) for k, a in enumerate(w)], q)
    assert_holds(f((4, 1), w, q, digits=30), near, 30, F(1, 10**45))


@pytest.mark.parametrize(("w", "cause"), [([0.5, 1], r"w\[1\] = 1 is a pole"), ([3, 0.5], r"w\[0\] = 1/q is a pole")])
def test_true_poles(w, cause):
    with pytest.raises(ValueError, match=cause):
        f((2,), w)


def energy(w, q):
    return sum((1 - q) ** 2 * a / ((1 - a) * (1 - q * a)) for a in w)


@pytest.mark.parametrize("y", [(), (1,), (2, 1), (4, 3), (5, 3, 2)])
@pytest.mark.parametrize("q", [Q, 0])
def test_lemma_2_3_eigenvector(y, q):
    here = f(y, W, q, digits=30)
    flow = sum(rate * (f(to, W, q, digits=30) - here) for to, rate in oracle.jumps(y, ALPHA, q, 0))
    assert_agree(flow, (energy(W, q) - ALPHA) * here)


@pytest.mark.parametrize("y", [(), (6,), (7, 4), (6, 4, 3), (5, 4, 3, 2)])
def test_lemma_3_9_pfaffian_at_q_0(y):
    n, m = len(W), len(y)
    columns = [lambda w: 1] * ((n + m) % 2)
    columns += [
        lambda w, k=k, site=site: (1 - ALPHA + ALPHA * w) * w ** (n - k + 1) / (1 - w) ** site
        for k, site in enumerate(y, 1)
    ]

    def entry(i, j):
        return (W[i] - W[j]) / (1 - W[i] * W[j]) if j < n else columns[j - n](W[i]) if i < n else 0

    front = (-1) ** comb(m, 2) * ALPHA ** (n - m) * prod((1 - a * b) / (a - b) for a, b in combinations(W, 2))
    assert_holds(f(y, W, 0, digits=30), front * expansion(skew(n + len(columns), entry)), 30)


def test_lemma_6_5():
    assert_holds(f((1,), W), ALPHA ** (len(W) - 1) * energy(W, Q))


def test_symmetrize_refuses_what_it_cannot_certify():
    with pytest.raises(TypeError, match="not float"):
        symmetrize(lambda w: float(w[0]), [2], q=Q)
    with pytest.raises(ValueError, match="divides by zero"):
        symmetrize(scatter, [2, 2], q=Q)
    with pytest.raises(ValueError, match="non-zero"):
        symmetrize(sum, [2], q=0)
    with pytest.raises(hl.PrecisionError, match="balls of its own"):
        symmetrize(lambda w: w[0] * hl.Ball(1, "1e-3"), [2], q=Q)
    with pytest.raises(hl.LimitError):
        symmetrize(sum, range(1, 20), q=Q)
    assert (1.5 + 0.5j) in symmetrize(lambda w: w[0], [1 + 1j], q=1)
