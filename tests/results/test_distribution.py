"""A Distribution's statistics against closed forms, its long tables, and tables with absolute errors."""

import csv
import math
import pickle
from fractions import Fraction
from itertools import count

import mpmath
import numpy as np
import pytest
from checks import assert_agree, assert_exactly, assert_holds, assert_near, assert_tight
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import halfline as hl
from halfline._core import Real, Window
from halfline.balls.ball import bits_for, rounded, unwrap, wrap
from halfline.laws.variables import LawVariable
from halfline.results.distribution import of_window

LONE = hl.TASEP(0).at(3, [5]).position_distribution(1)
"""5 plus a Poisson variable of mean 3."""
LONG = hl.TASEP(1).at(10**4).count_distribution()
SURE = hl.TASEP(0).at(1, [4, 2]).count_distribution()


def exp(x):
    return hl.Ball(x, digits=400).exp()


def poisson(mean, n):
    return exp(-mean) * Fraction(mean**n, math.factorial(n))


@pytest.mark.parametrize("digits", [None, 5, 40])
@pytest.mark.parametrize("n", [0, 3, 25, 70])
def test_probabilities_by_value(n, digits):
    below = sum(poisson(3, k) for k in range(n + 1))
    assert_agree(LONE.probability(5 + n, digits=digits), poisson(3, n), digits or 15)
    assert_agree(LONE.cdf(5.5 + n, digits=digits), below, digits or 15)
    assert_agree(LONE.sf(5 + n, digits=digits), 1 - below, digits or 15)


def test_what_is_sure_is_exact():
    for value in (LONE.probability(4), LONE.probability(5.5), LONE.probability(math.inf), LONE.cdf(4.9)):
        assert_exactly(value, 0)
    for value in (LONE.cdf(math.inf), LONE.sf(-math.inf), LONE.sf(4), LONE.sf(-(10**30)), SURE.cdf(2)):
        assert_exactly(value, 1)
    assert_near(LONE.cdf(10**30, digits=30), 1, 1e-30)
    assert (SURE.median(), SURE.ppf(1), SURE.cgf(3), SURE.cumulant(5), SURE.sf(2)) == (2, 2, 6, 0, 0)
    assert_exactly(SURE.probability(3, digits=30), 0)


def test_what_is_sure_is_exact_without_the_left_tail():
    leader = hl.TASEP(3).at(2000, [40, 7]).position_distribution(1)
    assert leader.pmf.windows.first.values.start > 40
    assert_exactly(leader.sf(39), 1)
    assert leader.sf(40).rad > 0


def test_a_value_in_the_window_does_not_pay_for_the_given_count(monkeypatch):
    law = hl.TASEP(1).at(10).height_distribution(3, given_count=4)
    monkeypatch.delattr(LawVariable, "extent")
    assert law.support == range(2, 5)
    assert_agree(law.cdf(3), law.pmf[0] + law.pmf[1], 13)


def test_arrays_keep_their_shape():
    values = np.array([[9, -np.inf], [6.5, np.inf]])
    for function in (LONE.cdf, LONE.sf, LONE.probability):
        found = function(values, digits=20)
        assert found.shape == (2, 2)
        for ball, value in zip(found.flat, values.flat, strict=True):
            assert_agree(ball, function(value, digits=20), 20)
    assert LONE.cdf([]).shape == (0,)
    assert LONE.cdf(range(5, 8)).astype(float) == pytest.approx(np.cumsum(LONE.to_numpy().pmf[:3]))


def test_many_values_past_the_support():
    values, law = range(LONG.support[-1], LONG.support[-1] + 100), hl.TASEP(1).at(10**4)
    probabilities, tails = LONG.probability(values), LONG.sf(values)
    for place in (0, 40, 99):
        assert_agree(probabilities[place], law.count_probability(values[place]))
        assert_agree(tails[place], LONG.sf(values[place]))
    bounded = hl.TASEP(0).at("1/100", range(1, 9)).height_distribution(9, digits=3)
    assert [bool(p) for p in bounded.sf(range(20))] == [k < 8 for k in range(20)]


@given(st.fractions(0, 1, max_denominator=10**6).filter(lambda p: 0 < p < 1), st.sampled_from([0, 1, 2]))
def test_quantiles(level, side):
    level = [level, level / 10**60, 1 - level / 10**60][side]
    law = hl.TASEP("7/10").at(300).count_distribution(digits=3)
    k = law.ppf(level)
    assert law.cdf(k - 1, digits=90) < level <= law.cdf(k, digits=90)


def test_quantiles_at_the_ends_and_next_to_a_step():
    assert LONE.ppf([0, 0.5, 1]).tolist() == [5, 8, math.inf]
    assert LONE.ppf([0.5]).dtype == np.int64
    step = exp(-3).mid
    assert [LONE.ppf(step + Fraction(sign, 10**25)) for sign in (-1, 1)] == [5, 6]
    assert hl.TASEP(0).at(1, [4, 2]).height_distribution(5).ppf(1) == 2


def test_cumulants_of_a_poisson_law():
    for order in (2, 3, 4, 7):
        assert_holds(LONE.cumulant(order), 3)
    assert_holds(LONE.mean(digits=40), 8, 40)
    assert_holds(LONE.kurtosis(), Fraction(1, 3))
    assert_holds(LONE.skew() ** 2, Fraction(1, 3), 14)


@pytest.mark.parametrize("s", [-(10**12), -40, "-1e-30", "1e-30", "1/2", 2])
def test_the_cgf_of_a_poisson_law(s):
    s = Fraction(s)
    assert_agree(LONE.cgf(s), 5 * s + 3 * ((exp(s) if s > -1000 else hl.Ball(0, 1e-100)) - 1))


def test_statistics_that_rest_on_the_tail():
    assert_near(hl.TASEP(1).at(100).count_distribution().cgf(10), Fraction("417.18330643047"), 1e-11)
    assert f"{hl.TASEP(0.7).at(10).count_distribution().sf(14):.2e}" == "7.88e-34"
    law = hl.TASEP(1).at(2000, hl.Bernoulli("1/2"))
    summed = sum(p * exp(k) for k, p in enumerate(law.entered_distribution(digits=200).pmf))
    assert_agree(law.entered_distribution().cgf(1), summed.log())


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: LONE.cdf(math.nan), ValueError, "k must be finite"),
        (lambda: LONE.sf([1, None]), TypeError, "k must be"),
        (lambda: LONE.ppf(1.5), ValueError, "between 0 and 1"),
        (lambda: LONE.ppf(math.inf), ValueError, "between 0 and 1"),
        (lambda: LONE.cumulant(0), ValueError, "order must be positive"),
        (lambda: LONE.cumulant(10**9), hl.LimitError, "work"),
        (lambda: LONE.cgf(1000), hl.LimitError, "too far"),
        (lambda: hl.ASEP(1, "1/2", 1).at(1).count_distribution().cgf(10**30), hl.LimitError, "too far"),
        (lambda: LONE.cgf(math.inf), ValueError, "s must be finite"),
        (SURE.kurtosis, ValueError, "one value"),
        (lambda: LONE.pmf[1000], IndexError, r"probability\(k\) goes by value"),
    ],
)
def test_bad_arguments(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


def test_a_long_pmf_reads_like_a_tuple():
    balls = tuple(LONG.pmf)
    assert len(balls) == len(LONG.support) > 2500
    assert (LONG.pmf[-1], LONG.pmf[np.int64(7)], LONG.pmf[2500:5:-7]) == (balls[-1], balls[7], balls[2500:5:-7])
    assert (LONG.pmf, LONG.pmf.index(balls[9]), LONG.pmf + (1,)) == (balls, 9, (*balls, 1))  # noqa: RUF005
    assert pickle.loads(pickle.dumps(LONG.pmf)) == LONG.pmf
    restored = pickle.loads(pickle.dumps(LONG))
    assert restored == LONG
    assert_agree(restored.kurtosis(), LONG.kurtosis())


def test_a_long_table_prints_its_bulk_and_says_so():
    _, *rows, note = str(LONG).splitlines()
    shown = {int(row.split()[0]): row.split()[1] for row in rows}
    assert shown == {k: str(p) for k, p in enumerate(LONG.pmf) if p > 1e-15}
    assert note.startswith(f"Left out: {len(LONG.pmf) - len(rows):,} rows of probability below 1e-15")
    assert [row.split()[1] for row in LONG.to_string(all_rows=True).splitlines()[1:]] == list(map(str, LONG.pmf))
    assert "Left out" in LONG._repr_html_()


@pytest.mark.parametrize("law", [LONG, LONE, SURE], ids=["long", "short", "sure"])
def test_json_and_csv_are_whole_and_hold_the_balls(law):
    document, (_, *rows) = hl.from_json(law.to_json()), csv.reader(law.to_csv().splitlines())
    assert document["support"] == [int(row[0]) for row in rows] == list(law.support)
    assert law.mean() in document["mean"]
    for k in range(0, len(rows), 1 + len(rows) // 100):
        for read in (document["pmf"][k], hl.Ball(*rows[k][1:])):
            assert law.pmf[k] in read
            assert_tight(read)


def test_frames_and_the_json_of_a_profile():
    frame = LONG.to_pandas()
    assert (frame.value * frame.probability).sum() == pytest.approx(float(LONG.mean()))
    assert frame.log10_probability[0] == pytest.approx(-(10**4) / math.log(10))
    profile = hl.TASEP("7/10").at(2).density([3, 1], digits=20)
    assert profile.to_pandas().to_dict("list") == {"site": [3, 1], "density": list(map(float, profile))}
    document = hl.from_json(profile[1:].to_json())
    assert (document["sites"], document["parameters"]["alpha"]) == ([1], "7/10")
    assert profile[1] in document["density"][0]
    flat = hl.TASEP(1).at(2, hl.Periodic(2, first=1)).entered_distribution()
    assert hl.from_json(flat.to_json())["parameters"]["initial"] == {"kind": "Periodic", "period": 2, "first": 1}


@pytest.mark.parametrize("damage", [lambda data: data[:-8], lambda data: data[:-1], lambda data: b"\xff" * len(data)])
def test_a_damaged_table_is_refused(damage):
    with pytest.raises(ValueError, match="damaged"):
        Window(0, damage(LONE.pmf.windows.first.to_bytes()), Real(0), Real(0))


class Skellam:
    """The difference of two Poisson variables, as a law whose route has only absolute errors."""

    def __init__(self, entries, exits):
        self.entries, self.exits, self.asked = entries, exits, []

    def exact(self, k):
        with mpmath.workdps(150):
            a, b = mpmath.mpf(self.entries), mpmath.mpf(self.exits)
            value = mpmath.exp(-a - b) * mpmath.sqrt(a / b) ** k * mpmath.besseli(abs(k), 2 * mpmath.sqrt(a * b))
            return hl.Ball(value, value / 10**140, digits=140)

    def _random_variable(self, _quantity, _keywords):
        return self

    @property
    def extent(self):
        """That of a process whose entries and exits are dominated by these two Poisson variables."""
        t = max(self.entries, self.exits)
        law = hl.ASEP(Fraction(self.entries, t), 1, Fraction(self.exits, t)).at(t, hl.Bernoulli("1/2"))
        return law._random_variable("entered_distribution", {"method": "auto"}).extent

    def window(self, depths, digits):
        error = Real(1).shifted(-max(depths) - 10)
        first = next(k for k in count(0, -1) if self.exact(k) < wrap(error, 1))
        last = next(k for k in count(self.entries) if self.exact(k) < wrap(error, 1))
        # Past these the weights fall by more than half with each step.
        return Window(first, [unwrap(self.exact(k)).widened(error) for k in range(first, last + 1)], error, error)

    def window_operations(self, depths, _digits):
        return math.inf if depths.below is None else 1e6

    def distribution(self, digits):
        depth = self.extent.first_depth(bits_for(digits))
        return of_window("difference", self.window((depth, depth), digits), None, digits, (self, "", {}))

    def probability_between(self, low, high, digits):
        self.asked.append((low, high))
        values = range(high - 200 if low is None else low, (low + 200 if high is None else high) + 1)
        return rounded(unwrap(sum(map(self.exact, values))), digits)


def test_absolute_errors_and_no_least_value():
    variable = Skellam(7, 2)
    law = variable.distribution(15)
    assert law.support[0] < -10
    assert 1 - sum(map(variable.exact, law.support)) in law.tail
    assert law.tail < 1e-15
    for order in range(1, 5):
        assert_holds(law.cumulant(order), 7 + 2 * (-1) ** order)
    for s in (Fraction(-1, 2), Fraction(1, 2)):
        assert_agree(law.cgf(s), 7 * (exp(s) - 1) + 2 * (exp(-s) - 1))
    assert (law.ppf(0), law.median()) == (-math.inf, 5)
    assert law.to_numpy().pmf.sum() == pytest.approx(1)
    assert str(law)
    assert not variable.asked
    assert_agree(law.probability(-60), variable.exact(-60))
    assert_agree(law.cdf(-60), sum(map(variable.exact, range(-120, -59))))
    assert variable.asked == [(-60, -60), (None, -60)]


def test_a_tiny_mean_of_one_sign_has_its_digits():
    """Only the first exit matters, and site 1 is occupied with a probability from 1/2 to 1."""
    mean = hl.ASEP(0, 2, "1e-200").at(1, hl.Bernoulli("1/2")).entered_distribution(digits=5).mean()
    assert_tight(mean, 5)
    assert Fraction(1, 2) < -mean * 10**200 < 1


def test_a_tiny_mean_takes_a_window_no_deeper_than_it_needs(monkeypatch):
    law, depths, window = hl.ASEP(1, "1/2", "3/10").at(1).height_distribution(12), [], LawVariable.window

    def noted(variable, asked, digits):
        depths.append(asked.above)
        return window(variable, asked, digits)

    monkeypatch.setattr(LawVariable, "window", noted)
    mean = law.mean()
    # The digits take 54 bits, the mean is 31 bits down, and the law's width costs 11.
    assert len(depths) == 1
    assert depths[0] <= 100
    assert_tight(mean)
    assert_agree(mean, law.sf(0) + law.sf(1) + law.sf(2), 13)


def test_a_vanishing_cumulant_is_a_tiny_ball():
    mean = Skellam(1, 1).distribution(3).mean()
    assert_near(mean, 0, 1e-20)


def test_a_tiny_row_is_sharpened_only_when_it_is_asked_for():
    law = hl.TASEP(1).at(200)
    exact, absolute = law.count_distribution(digits=60), law.count_distribution(method="laguerre")
    assert absolute.pmf.windows.first.at(1).accuracy < bits_for(15)
    assert absolute.to_numpy().pmf[1] == 0
    assert "Left out" in str(absolute)
    assert hl.from_json(absolute.to_json())["support"] == [k for k, p in enumerate(exact.pmf) if p > 1e-15]
    assert not absolute.pmf._sharpened
    for ours, theirs in zip(absolute.pmf, exact.pmf, strict=False):
        assert_agree(ours, theirs)
    assert_agree(hl.from_json(absolute.to_json(all_rows=True))["pmf"][0], exp(-200))


def test_a_cheap_law_with_absolute_errors_needs_one_window():
    law = hl.ASEP(1, "1/2").at(100).count_distribution()
    assert law.pmf.windows.sharp_bulk is law.pmf.windows.first


def test_the_cgf_takes_arrays():
    values = LONE.cgf([[0, 1], [-1, "1/2"]])
    assert values.shape == (2, 2)
    for ball, s in zip(values.flat, (0, 1, -1, Fraction(1, 2)), strict=True):
        assert ball.overlaps(5 * s + 3 * (exp(s) - 1))
        assert_tight(ball)


def test_the_loop_jumps_to_a_statistic_that_is_far_down():
    assert str(hl.TASEP(1).at(1).height_distribution(1000).mean()) == "9.15156509116492e-2569"


def test_a_notebook_shows_the_bulk_the_mean_and_the_variance():
    law = hl.TASEP(1).at(1000).count_distribution()
    page = law._repr_html_()
    assert f"mean {law.mean()}; variance {law.var()}" in page
    assert str(law.probability(262)) in page
    assert "e-435" not in page


def test_as_a_scipy_distribution():
    frozen, poisson_law = pickle.loads(pickle.dumps(LONE.to_scipy())), stats.poisson(3, loc=5)
    values, levels = np.array([4, 5, 5.5, 8, 30, 100]), np.array([1e-15, 0.01, 0.5, 0.99])
    for name in ("pmf", "logpmf", "cdf", "sf", "logcdf", "logsf"):
        assert getattr(frozen, name)(values) == pytest.approx(getattr(poisson_law, name)(values), rel=1e-12, abs=1e-15)
    assert frozen.sf(100) == pytest.approx(float(LONE.sf(100)), rel=1e-13, abs=0)
    assert (frozen.ppf(levels).tolist(), frozen.isf(1e-100)) == (
        LONE.ppf(levels).tolist(),
        LONE.ppf(1 - Fraction(1, 10**100)),
    )
    assert (*frozen.stats("mvsk"), frozen.entropy()) == pytest.approx(
        (*poisson_law.stats("mvsk"), poisson_law.entropy())
    )
    assert frozen.rvs(10**4, random_state=1).mean() == pytest.approx(8, abs=0.1)
    assert SURE.to_scipy().rvs(2).tolist() == [2, 2]
    assert LONG.to_scipy().logcdf(2300) == pytest.approx(float(LONG.cdf(2300).log()), rel=1e-13)


def test_a_law_on_the_full_line_has_a_document():
    position = hl.FullLineTASEP().at(2, [0, -3]).position_distribution(1)
    document = hl.from_json(position.to_json())
    assert (document["parameters"]["line"], document["parameters"]["initial"]) == ("full", [0, -3])
    assert 2 in document["mean"]
