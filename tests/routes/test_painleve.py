"""The Painlevé recurrence against stored values, the other routes, a small generator and random matrices."""

import json
import math
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from pathlib import Path

import pytest
from checks import assert_agree, assert_exactly, assert_holds, assert_near, assert_tight
from flint import arb, arb_mat, ctx, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import halfline as hl

HALF, NEAR = Fraction(1, 2), Fraction(1, 10**20)
RATES = [Fraction(1, 10**6), NEAR, HALF - NEAR, HALF, HALF + NEAR, 1 - NEAR, Fraction(1), 1 + NEAR, Fraction(1000)]
STARTS = {"empty": (), "even": hl.Periodic(2), "odd": hl.Periodic(2, first=1)}
ROWS = json.loads((Path(__file__).parents[1] / "data" / "long_values.json").read_text())

times = st.fractions(Fraction(1, 100), 12, max_denominator=100)
rates = st.fractions(Fraction(1, 20), 3, max_denominator=20)


@pytest.fixture(autouse=True)
def _flint_precision():
    with ctx.workprec(400):
        yield


def law_of(alpha, t, start):
    return hl.TASEP(alpha).at(t, STARTS[start] if start in STARTS else hl.Bernoulli(start))


def in_flint(value):
    return arb(fmpq(*Fraction(value).as_integer_ratio()))


def assert_matches(ball, expected, digits=15):
    """`expected` is a tighter ball of python-flint."""
    assert_tight(ball, digits)
    assert expected.rel_accuracy_bits() > 3.4 * digits
    assert ball.to_arb().overlaps(expected), f"{ball} is not {expected}"


@pytest.mark.parametrize("case", sorted({(r["alpha"], r["t"], r["start"]) for r in ROWS if r["kind"] == "entered"}))
def test_stored_values(case):
    law = law_of(*case)
    entered = law.entered_distribution(digits=25)
    for row in (row for row in ROWS if (row.get("alpha"), row.get("t"), row.get("start")) == case):
        expected = hl.Ball(row["value"], digits=30)
        if row["kind"] == "entered":
            assert_near(entered.probability(row["n"]) / expected, 1, 1e-24)
            if law.t < 10**6:
                assert_near(law.entered_probability(row["n"], digits=25) / expected, 1, 1e-24)
        elif row["kind"] == "entered_mean":
            assert_near(entered.mean() / expected, 1, 1e-24)


def assert_same_law(law, method, digits=15):
    ours, theirs = (law.count_distribution(digits=digits, method=name) for name in ("painleve", method))
    assert abs(len(ours.support) - len(theirs.support)) <= 1
    for first, second in zip([ours.mean(), *ours.pmf], [theirs.mean(), *theirs.pmf], strict=False):
        assert_agree(first, second, digits)


@pytest.mark.parametrize("alpha", [Fraction(0), *RATES], ids=float)
@settings(max_examples=3)
@given(t=times)
def test_special_rates_against_the_pfaffian(alpha, t):
    assert_same_law(hl.TASEP(alpha).at(min(t, 2) if alpha > 3 else t), "pfaffian")


@given(rates, times, st.integers(1, 40))
def test_any_rate_against_the_pfaffian(alpha, t, digits):
    assert_same_law(hl.TASEP(alpha).at(t), "pfaffian", digits)


@pytest.mark.parametrize("alpha", [Fraction(0), Fraction(3, 10), *RATES], ids=float)
@settings(max_examples=2)
@given(t=times)
def test_against_the_master_equation(alpha, t):
    law = hl.TASEP(alpha).at(t / (1000 if alpha > 3 else 12))
    for n in range(3):
        assert_agree(*(law.count_probability(n, method=method) for method in ("painleve", "master")))


@settings(max_examples=40)
@given(st.sampled_from(RATES) | rates, times, st.sampled_from([1, 2]), st.integers(0, 5))
def test_flat_starts_against_finite_ones(alpha, t, first, n):
    # Only the particles with fewer than n + 1 holes to their left can delay entry n + 1.
    t = min(t, 1) if alpha > 3 else t
    finite = hl.TASEP(alpha).at(t, range(first, 2 * n + 4, 2)).entered_probability(n, method="pfaffian")
    assert_agree(hl.TASEP(alpha).at(t, hl.Periodic(2, first)).entered_probability(n, method="painleve"), finite)


def behind_a_leader(alpha, density, t, most):
    """P(n have entered) for n < most. By Burke's theorem a Bernoulli start's first particle jumps at rate 1 − density.

    A state is the sites of that leader and of those behind it. Each stops where it can no longer delay entry `most`.
    """
    states = [sites for size in range(1, most + 2) for sites in combinations(range(most + 1, 0, -1), size)]
    generator = arb_mat(len(states), len(states))
    for row, sites in enumerate(states):
        moves = [((*sites, 1), alpha)]
        moves += [((*sites[:k], site + 1, *sites[k + 1 :]), 1 if k else 1 - density) for k, site in enumerate(sites)]
        for target, rate in moves:
            if target in states:
                generator[row, states.index(target)] += in_flint(rate * t)
                generator[row, row] -= in_flint(rate * t)
    transition, law = generator.exp(), [arb(0)] * (most + 1)
    for site, (column, sites) in product(range(1, most + 2), enumerate(states)):
        weight = (1 - density) ** (site - 1) * (density if site <= most else 1)
        law[len(sites) - 1] += in_flint(weight) * transition[states.index((site,)), column]
    return law[:most]


@pytest.mark.parametrize("alpha", [Fraction(3, 10), Fraction(4, 5), *RATES], ids=float)
def test_bernoulli_at_and_next_to_its_special_cases(alpha):
    densities = {NEAR, Fraction(2, 5), 1 - NEAR, alpha, alpha + NEAR, 1 - alpha, 1 - alpha - NEAR}
    for density in (density for density in densities if 0 < density < 1):
        law = law_of(alpha, 3, density)
        entered = law.entered_distribution()
        with ctx.workprec(700):
            for n, expected in enumerate(behind_a_leader(alpha, density, 3, 3)):
                assert_matches(entered.probability(n), expected)
                assert_matches(law.entered_probability(n, method="painleve"), expected)


def test_bernoulli_against_a_sum_over_starts():
    density, t, length = Fraction(2, 5), Fraction(1, 10), 6
    model, total = hl.TASEP("7/10"), 0
    for size in range(length + 1):
        for start in combinations(range(1, length + 1), size):
            weight = density**size * (1 - density) ** (length - size)
            total += weight * model.at(t, start).entered_probability(1, method="pfaffian")
    # News of site 7 reaches the boundary only through six rings of clocks, in their order.
    assert_near(model.at(t, hl.Bernoulli(density)).entered_probability(1), total, t**length / math.factorial(length))


@pytest.mark.parametrize("density", [NEAR, Fraction(1, 10), HALF, Fraction(4, 5), 1 - NEAR], ids=float)
def test_the_stationary_current(density):
    assert_holds(law_of(density, 3000, density).entered_distribution().mean(), density * (1 - density) * 3000)


def test_densities_0_and_1():
    assert law_of(1, 50, 0).entered_distribution().pmf == hl.TASEP(1).at(50).count_distribution().pmf
    assert_exactly(law_of(1, 50, 1).entered_probability(0), 1)
    assert_exactly(law_of(0, 50, HALF).entered_probability(0), 1)


def largest_eigenvalue_at_most(t, matrix):
    """By de Bruijn's formula the probability is a Pfaffian of integrals up to t, over the same up to infinity."""

    @cache
    def integral(power, rate, end):
        whole = arb(math.factorial(power)) if end is None else (arb(end) * rate).gamma_lower(power + 1)
        return whole / arb(rate) ** (power + 1)

    cut, whole = (arb_mat(matrix(lambda power, rate, end=end: integral(power, rate, end))).det() for end in (t, None))
    return (cut / whole).sqrt()


def orthogonal(n, integral):
    """n eigenvalues with the density |Δ| ∏ exp(−x/2)."""

    def ordered(i, j):
        """The integral of x^i y^j exp(−(x + y)/2) over y < x."""
        partial_sum = sum(integral(i + k, 1) / (2**k * math.factorial(k)) for k in range(j + 1))
        return 2 ** (j + 1) * math.factorial(j) * (integral(i, 0.5) - partial_sum)

    rows = [[ordered(j, i) - ordered(i, j) for j in range(n)] + [integral(i, 0.5)] * (n % 2) for i in range(n)]
    return rows + [[-integral(j, 0.5) for j in range(n)] + [0]] * (n % 2)


def symplectic(n, integral):
    """⌈n/2⌉ eigenvalues with the density Δ⁴ ∏ x^a exp(−x), where a is 0 for an odd n and 2 for an even one."""
    size, a = n + n % 2, 0 if n % 2 else 2
    return [[(j - i) * integral(i + j - 1 + a, 1) if i != j else 0 for j in range(size)] for i in range(size)]


@pytest.mark.parametrize(("alpha", "ensemble"), [(HALF, orthogonal), (1, symplectic)])
@pytest.mark.parametrize(("t", "n"), [(2, 1), (3, 2), (10, 5), (60, 16), (60, 19), (20, 30)])
def test_laguerre_ensembles(alpha, ensemble, t, n):
    """Baik and Rains: entry n happens at the largest eigenvalue of a Laguerre ensemble."""
    with ctx.workprec(1200):
        expected = largest_eigenvalue_at_most(t, lambda integral: ensemble(n, integral))
        assert_matches(hl.TASEP(alpha).at(t).count_distribution(digits=30).sf(n - 1), expected, 30)


def test_a_thousand_digits():
    law = hl.TASEP("7/10").at(30)
    count = law.count_distribution(digits=1000, method="painleve")
    assert count.tail < Fraction(1, 10**1000)
    assert_near(sum(count.pmf) + count.tail, 1, Fraction(1, 10**1000))
    for n in (0, 9, count.support[-1]):
        assert_agree(count.pmf[n], law.count_probability(n, digits=1000, method="pfaffian"), 1000)
    assert_holds(law_of("7/10", 30, "7/10").entered_distribution(digits=1000).mean(), Fraction(63, 10), 1000)


@pytest.mark.parametrize("alpha", ["1/10", "7/10", "5/2"])
def test_both_far_tails(alpha):
    law = hl.TASEP(alpha).at(200)
    for n in (0, 2, 90):
        ours = law.count_probability(n, method="painleve")
        assert ours < 1e-5
        assert_agree(ours, law.count_probability(n, method="pfaffian"))


@pytest.mark.parametrize("start", [*STARTS, "3/10"])
@pytest.mark.parametrize(("alpha", "t"), [("1e-400", 5), ("1e400", 5), (1, "1e-400"), (1000, 30), ("0.99", 5000)])
def test_lopsided_rates_and_times(start, alpha, t):
    law = law_of(alpha, t, start)
    entered = law.entered_distribution()
    assert_tight(entered.mean())
    assert_agree(entered.probability(1), law.entered_probability(1))
    assert_near(entered.cdf(entered.support[-1]) + entered.tail, 1, 1e-15)


def test_a_probability_below_the_range_of_numbers_spoils_nothing_else():
    count = hl.TASEP("1e400").at(5).count_distribution()
    assert "Left out: 1 row" in str(count)
    with pytest.raises(hl.PrecisionError, match="range"):
        count.pmf[0]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: hl.ASEP(1, HALF).at(1).count_distribution(method="painleve"), "q = 0"),
        (lambda: hl.TASEP(1).at(1).position_distribution(2, method="painleve"), "only the count"),
        (lambda: hl.TASEP(1).at(1).occupation({1: 1, 2: 1, 3: 1}, method="painleve"), "pairs of sites"),
        (lambda: hl.TASEP(1).at(1).density([1000], method="painleve"), "near the boundary"),
        (lambda: hl.TASEP(0).at(1, [1]).density([1], method="painleve"), "alpha > 0"),
        (lambda: hl.TASEP(1).at(1, [3]).height_distribution(2, method="painleve"), "needs the empty line"),
        (lambda: hl.TASEP(1).at(1, hl.Periodic(2)).density([1], method="painleve"), "only the number entered"),
        (lambda: hl.TASEP(1).at(1, hl.Periodic(3)).entered_distribution(method="painleve"), "period 2"),
    ],
)
def test_what_it_does_not_answer(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_limits():
    law = hl.TASEP(1).at(10**7)
    for n in (10**9, 10**400):
        with pytest.raises(hl.PrecisionError, match="range"):
            law.entered_probability(n)
    with pytest.raises(hl.LimitError, match="work"):
        law.entered_probability(2_600_000, digits=10**5, method="painleve")


@pytest.mark.parametrize(("alpha", "start"), [(1, "empty"), ("0.99", "odd"), ("7/10", "3/10")])
def test_the_bulk_needs_little_memory_and_the_left_tail_comes_on_demand(alpha, start):
    hl.set_limits(memory=10**6)
    entered = law_of(alpha, 200_000, start).entered_distribution()
    assert_tight(entered.mean())
    assert_tight(entered.kurtosis())
    assert "Left out" in entered.to_json()
    hl.set_limits(hl.Limits())
    assert_agree(entered.pmf[1000], law_of(alpha, 200_000, start).entered_probability(1000))
    assert entered.to_pandas().log10_probability.count() == len(entered.support) > 50_000


def test_a_cgf_that_rests_on_the_far_tail():
    entered = hl.TASEP(0.5).at(10**4, hl.Bernoulli(0.3)).entered_distribution()
    assert_holds(entered.cgf(0.1), "251.439740696731", error=Fraction(1, 10**12))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("threads", [1, 8])
def test_a_tail_that_takes_minutes_is_warned_of(threads):
    """Threads do not help the recurrence, so they must not shorten the estimate."""
    entered = hl.TASEP(1).at(10**6).entered_distribution()
    hl.set_threads(threads)
    with pytest.raises(hl.CostWarning, match=r"take (\d|1\d) minutes"):
        entered.sf(300_000)
