"""The count of ASEP from the empty line, by Newton's series."""

import json
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
import oracle
import pytest
from checks import assert_agree, assert_holds, assert_near, assert_tight
from hypothesis import example, given
from hypothesis import strategies as st

import halfline as hl
from halfline.balls.ball import unwrap

F = Fraction
ROWS = json.loads((Path(__file__).parents[1] / "data" / "asep_values.json").read_text())
LAGUERRE = {"method": "laguerre"}


@st.composite
def rates(draw):
    """(α, q, γ) from a and b, so that each phase is drawn: Gaussian for a > 1, GOE at a = 1 and GSE below."""
    q = draw(st.sampled_from([F(0), F(1, 10**9), F(1, 50), F(1, 5), F(1, 2), F(2, 3)]))
    a = draw(st.sampled_from([F(0), F(1, 10**6), F(1, 3), F(4, 5), F(1), F(3, 2), F(2), F(9)]))
    b = -draw(st.sampled_from([F(0), F(1, 10**6), F(1, 4), F(1, 2), F(3, 4)]))
    alpha = (1 - q) / ((1 + a) * (1 + b))
    return alpha, q, -a * b * alpha


@pytest.mark.parametrize("row", ROWS)
def test_reference_values(row):
    law, value = hl.ASEP(row["alpha"], row["q"], row["gamma"]).at(row["t"]), F(row["value"])
    assert_holds(law.count_probability(row["count"], digits=22, **LAGUERRE), value, 22, value / 10**24)


@given(rates(), st.sampled_from([F(1, 1000), F(1, 4), F(1)]))
@example((F(1, 2), F(1, 2), F(0)), F(1, 2))  # a = b = 0
@example((F(1), F(0), F(0)), F(1, 2))  # the same for TASEP
@example((F(1, 3), F(1, 5), F(2)), F(1, 2))  # γ > α
@example((F(1), F(1, 10**30), F(1, 2)), F(1, 2))
def test_against_the_master_equation(rates, t):
    law = hl.ASEP(*rates).at(t)
    ours, theirs = law.count_distribution(**LAGUERRE), law.count_distribution(digits=6, method="master")
    assert_agree(ours.mean(), theirs.mean(), 6)
    for first, second in zip(ours.pmf, theirs.pmf, strict=False):
        assert_agree(first, second, 6)
    assert_agree(law.probability((), **LAGUERRE), law.probability((), method="master"))


def test_every_kind_of_question_against_the_generator():
    law, states = hl.ASEP("3/4", "1/3", "1/2").at("1/2"), oracle.law((), "1/2", "3/4", "1/3", "1/2")
    whole = law.entered_distribution(**LAGUERRE)
    for n in range(6):
        exactly, at_most = (oracle.chance(states, event) for event in (lambda x: len(x) == n, lambda x: len(x) <= n))  # noqa: B023
        assert_holds(law.entered_probability(n, **LAGUERRE), exactly, error=oracle.ERROR)
        assert_holds(whole.cdf(n, digits=20), at_most, 20, oracle.ERROR)
        assert_holds(whole.sf(n, digits=20), 1 - at_most, 20, oracle.ERROR)


@pytest.mark.parametrize("alpha", ["1/5", "1/2", "1", "3"])
def test_tasep(alpha):
    law = hl.TASEP(alpha).at(80)
    ours, theirs = law.count_distribution(**LAGUERRE), law.count_distribution(method="pfaffian")
    assert_agree(ours.var(), theirs.var())
    for n in (0, 1, 7, 20, 33, 45):
        assert_agree(ours.probability(n), theirs.probability(n))


def test_a_tiny_probability_is_sharpened_when_it_is_asked_for():
    whole = hl.ASEP(1, "1/5").at(150).count_distribution(digits=8)
    assert whole.pmf.windows.first.at(1).accuracy < 0
    assert "Left out" in str(whole)
    assert whole.to_numpy().pmf.sum() == pytest.approx(1, abs=1e-8)
    assert_agree(whole.pmf[0], hl.Ball(-150, digits=20).exp(), 8)
    assert_agree(whole.pmf[1], hl.ASEP(1, "1/5").at(150).count_probability(1, digits=8, method="master"), 8)
    for ball in (*whole.pmf, whole.cdf(3), whole.sf(60)):
        assert_tight(ball, 8)
    assert_near(sum(whole.pmf) + whole.tail, 1, 1e-7)
    assert_agree(whole.cdf(10**30), hl.Ball(1), 8)


def test_a_result_depends_neither_on_earlier_calls_nor_on_threads():
    def found(counts, threads):
        hl.set_threads(threads)
        return {n: unwrap(hl.ASEP(1, "1/2", "1/4").at(60).count_probability(n)).parts() for n in counts}

    assert found([1, 5, 12], 1) == found([12, 5, 1], 3)


@pytest.mark.parametrize(
    ("rates", "t", "mean"),
    [
        ((1, "1/2", 1), "1e-100", F(1, 10**100)),
        (("1e-50", "1/2", 0), 10, F(1, 10**49)),
        (("1e70", 0, "1e70"), "1e-30", F(1, 2)),
        (("1e-30", "1/2", 0), 500, F(500, 10**30)),
    ],
)
def test_lopsided_rates(rates, t, mean):
    """Site 1 is all that matters: every attempt to enter succeeds, or that site is in equilibrium."""
    assert_holds(hl.ASEP(*rates).at(t).count_distribution(**LAGUERRE).mean(), mean, error=mean / 10**20)


@pytest.mark.parametrize("nearby", [("1/2", "1/2", "1e-40"), (F(1, 2) + F(1, 10**40), "1/2", 0)])
def test_the_limit_where_a_meets_b(nearby):
    near, at = (hl.ASEP(*rates).at(20).count_probability(4, digits=30) for rates in (nearby, ("1/2", "1/2")))
    assert_near(near, at, 1e-30)


def test_the_line_stays_empty_in_closed_form():
    assert_agree(hl.ASEP(1, "1/2").at(10**6).probability(()), hl.Ball(-(10**6), digits=30).exp())


@pytest.mark.parametrize(
    ("rates", "t"), [((1, "0.9999"), 100), ((1, "1/2", 10**9), 100), (("1e700", "1/2"), 100), ((1, "1/2"), 10**6)]
)
def test_sizes_past_the_limits_are_refused_before_any_work(rates, t):
    with pytest.raises(hl.LimitError, match="out of reach"):
        hl.ASEP(*rates).at(t).count_distribution(**LAGUERRE)


@pytest.mark.parametrize("limit", ["memory", "work"])
def test_a_refusal_names_its_limit(limit):
    hl.set_limits(**{limit: 10**6})
    with pytest.raises(hl.LimitError, match=f"set_limits\\({limit}="):
        hl.ASEP(1, "1/2").at(300).count_distribution(**LAGUERRE)


def test_a_long_call_warns_before_it_starts():
    hl.set_threads(1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(hl.CostWarning, match=r"minutes.*simulate"):
            hl.ASEP(1, "1/2").at(6000).count_distribution()


@pytest.mark.parametrize(("q", "t", "method"), [("1/5", 100, "laguerre"), ("0.99", 30, "krylov")])
def test_auto_takes_the_cheaper_route(q, t, method):
    law = hl.ASEP(1, q).at(t)
    assert law.count_distribution(digits=8).pmf == law.count_distribution(digits=8, method=method).pmf


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: hl.ASEP(1, 1).at(1).count_distribution(**LAGUERRE), "needs q < 1"),
        (lambda: hl.ASEP(1, "1/2").at(1, [3]).count_probability(1, **LAGUERRE), "needs the empty start"),
        (lambda: hl.ASEP(1, "1/2").at(1).probability([1], **LAGUERRE), "only the law of the number"),
        (lambda: hl.ASEP(1, "1/2").at(1).height_distribution(2, **LAGUERRE), "only the law of the number"),
    ],
)
def test_what_it_does_not_answer(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("rates", [(1, "1/2", 0), ("1/2", "1/5", 2)])
def test_against_simulation_at_a_long_time(rates):
    law, size = hl.ASEP(*rates).at(200), 3000
    support, pmf = law.count_distribution(digits=6).to_numpy()
    counts = np.bincount([len(x) for x in law.sample(size, seed=1)], minlength=len(support))
    # The inequality of Dvoretzky, Kiefer and Wolfowitz gives a larger distance a probability below 1e-3.
    assert np.abs(np.cumsum(counts / size - pmf)).max() < 2 / size**0.5
