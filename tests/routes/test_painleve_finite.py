"""The recurrence from finite starts, and near the boundary: against stored values, the generator and the Pfaffians."""

import json
from fractions import Fraction
from pathlib import Path

import oracle
import pytest
from checks import assert_agree, assert_holds, assert_near, assert_tight
from hypothesis import given, settings
from hypothesis import strategies as st

import halfline as hl
from halfline.laws.starts import process_of
from halfline.routes.choice import Choice
from halfline.routes.questions import COUNT, Between, Density

ROWS = json.loads((Path(__file__).parents[1] / "data" / "finite_start_values.json").read_text())
RATES = [Fraction(1, 10**6), Fraction(1, 2), Fraction(1), Fraction(1000)]
OURS = {"method": "painleve"}

times = st.fractions(Fraction(1, 100), 8, max_denominator=100)
gaps = st.sets(st.integers(2, 9), min_size=1, max_size=4)
STARTS = {
    "block": st.builds(lambda first, length: range(first, first + length), st.integers(1, 4), st.integers(1, 5)),
    "gaps": gaps,
    "far": st.builds(lambda near, far: {*near, far}, st.sets(st.integers(1, 3)), st.integers(6, 14)),
    "site 1": gaps.map(lambda sites: {1, *sites}),
}


def short_enough(alpha, t):
    """The other routes' cost follows αt."""
    return t / 100 if alpha > 3 else t


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['kind']}-{len(row['start'])}-{row['t']}")
def test_stored_values(row):
    law, options = hl.TASEP(row["alpha"]).at(row["t"], row["start"]), {"digits": 21, **OURS}
    if row["kind"] == "entered":
        found = law.entered_probability(row["n"], **options)
    elif row["kind"] == "entered_mean":
        found = law.entered_distribution(**options).mean()
    else:
        found = law.occupation({int(site): state for site, state in row["sites"].items()}, **options)
    assert_near(found / hl.Ball(row["value"], digits=30), 1, 2e-21)


@pytest.mark.parametrize("kind", STARTS)
@pytest.mark.parametrize("alpha", RATES, ids=float)
@settings(max_examples=3)
@given(data=st.data(), t=times)
def test_laws_against_the_pfaffian(alpha, kind, data, t):
    law = hl.TASEP(alpha).at(short_enough(alpha, t), sorted(data.draw(STARTS[kind])))
    ours, theirs = (law.count_distribution(method=method) for method in ("painleve", "pfaffian"))
    assert ours.support[0] == theirs.support[0]
    assert abs(len(ours.support) - len(theirs.support)) <= 1
    for first, second in zip(
        [ours.mean(), ours.var(), *ours.pmf], [theirs.mean(), theirs.var(), *theirs.pmf], strict=False
    ):
        assert_agree(first, second)


@pytest.mark.parametrize("kind", STARTS)
@pytest.mark.parametrize("alpha", RATES, ids=float)
@settings(max_examples=3)
@given(data=st.data(), t=times, n=st.integers(0, 2))
def test_probabilities_against_the_master_equation(alpha, kind, data, t, n):
    law = hl.TASEP(alpha).at(short_enough(alpha, t) / 12, sorted(data.draw(STARTS[kind])))
    assert_agree(*(law.entered_probability(n, method=method) for method in ("painleve", "master")))


def test_where_a_pivot_changes_sign():
    """Without pivoting, P(N ≥ 2) from this start divides by a number that is 0 at a time between 2 and 3."""
    for t in (Fraction(k, 20) for k in range(40, 61)):
        law = hl.TASEP("1/5").at(t, [1])
        assert_agree(*(law.entered_probability(2, method=method) for method in ("painleve", "pfaffian")))


@pytest.mark.parametrize("alpha", ["1/10", "7/10", "5/2"])
@pytest.mark.parametrize("start", [(1,), (5, 2), (4, 2, 1)], ids=str)
def test_both_far_tails(alpha, start):
    law = hl.TASEP(alpha).at(130, start)
    entered = law.entered_distribution(**OURS)
    for n in (0, 1, 60):
        expected = law.entered_probability(n, method="pfaffian")
        assert expected < 1e-4
        assert_agree(law.entered_probability(n, **OURS), expected)
        assert_agree(entered.probability(n), expected)


def test_the_left_tail_at_a_long_time_takes_no_more_bits():
    """From site 1, nobody enters if the particle stays, or if it leaves and the entry's clock then does not ring."""
    t, law = 10**6, hl.TASEP(1).at(10**6, [1])
    hl.set_limits(digits=50)
    assert_agree(law.entered_probability(0, **OURS), (1 + t) * hl.Ball(-t, digits=30).exp())
    assert_tight(hl.TASEP(1).at(t, [6, 3, 2]).entered_probability(1000, **OURS))


@pytest.mark.parametrize("start", [(1,), (3, 1), (4, 3)], ids=str)
@pytest.mark.parametrize(("alpha", "t"), [("1e-400", 5), ("1e400", 5), (1, "1e-40"), (1000, 30), ("0.99", 3000)])
def test_lopsided_rates_and_times(start, alpha, t):
    law = hl.TASEP(alpha).at(t, start)
    entered = law.entered_distribution(**OURS)
    assert_tight(entered.mean())
    assert_agree(entered.probability(1), law.entered_probability(1, **OURS))
    assert_near(entered.cdf(entered.support[-1]) + entered.tail, 1, 1e-15)


def test_far_particles_cost_nothing():
    hl.set_limits(work=10**9)
    model, t = hl.TASEP(1), 10**5
    with_crowd, alone = model.at(t, [3, *range(5000, 6000)]), model.at(t, [3])
    assert_agree(with_crowd.entered_distribution().mean(), alone.entered_distribution().mean())
    assert_agree(with_crowd.density([1])[0], alone.density([1])[0])


@pytest.mark.parametrize("alpha", RATES, ids=float)
@settings(max_examples=4)
@given(t=times, a=st.integers(1, 4), gap=st.integers(1, 4), states=st.tuples(st.integers(0, 1), st.integers(0, 1)))
def test_the_first_sites_against_the_pfaffian(alpha, t, a, gap, states):
    law, b = hl.TASEP(alpha).at(short_enough(alpha, t)), a + gap
    for ask in (
        lambda method: law.density([a, b], method=method)[1],
        lambda method: law.height_distribution(b, method=method).mean(),
        lambda method: law.height_distribution(a, method=method).probability(2),
        lambda method: law.occupation({a: states[0], b: states[1]}, method=method),
        lambda method: law.height_covariance(a, b, method=method),
    ):
        assert_agree(ask("painleve"), ask("pfaffian"))


@pytest.mark.parametrize("start", [(), (1,), (2,), (2, 1), (5, 3, 2)], ids=str)
def test_site_one_against_the_generator(start):
    states = oracle.law(start, "1/4", "7/10")
    density = hl.TASEP("7/10").at("1/4", start).density([1], **OURS)[0]
    assert_holds(density, oracle.chance(states, lambda state: 1 in state), error=oracle.ERROR)


def test_a_slow_boundary_fills_the_first_sites_with_the_product_measure():
    alpha, law = Fraction(1, 5), hl.TASEP("1/5").at(3000)
    assert_near(law.occupation({2: 1, 5: 0}), alpha * (1 - alpha), 1e-15)
    assert_near(hl.TASEP(alpha).at(3000, [4, 1]).density([1])[0], alpha, 1e-15)


@pytest.mark.parametrize(
    ("t", "start", "question", "quicker"),
    [
        (200, [5], Between(COUNT, 50, 50), "painleve"),
        (1000, range(1, 11), Between(COUNT, 260, 260), "painleve"),
        (1000, [4, 2], Density((1,), None), "painleve"),
        (30, range(2, 40, 2), Between(COUNT, 30, 30), "pfaffian"),
        (30, [], Density((10,), None), "pfaffian"),
    ],
)
def test_the_offers_are_in_the_order_of_the_measured_times(t, start, question, quicker):
    process = process_of(hl.TASEP(1).at(t, start))
    assert min(("painleve", "pfaffian"), key=lambda name: Choice(process, question, 15, name).operations()) == quicker
