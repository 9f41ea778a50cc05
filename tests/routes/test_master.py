"""The master equation."""

import warnings
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from checks import assert_agree, assert_holds, assert_near
from scipy.linalg import expm
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import expm_multiply

import halfline as hl
from halfline import durations
from halfline.laws.starts import process_of
from halfline.routes.choice import Choice
from halfline.routes.questions import Occupation


def test_asep_tends_to_tasep():
    limit = hl.TASEP("7/10").at(1, (2, 1)).probability((4, 2, 1))
    assert_agree(hl.ASEP("7/10", "1e-25").at(1, (2, 1)).probability((4, 2, 1)), limit)
    assert_near(hl.ASEP("7/10", "1e-6").at(1, (2, 1)).probability((4, 2, 1), method="contour", digits=10), limit, 1e-7)


def test_too_many_states_point_to_the_simulator():
    with pytest.raises(hl.LimitError, match="simulate"):
        hl.ASEP(1, 0.5).at(100).count_distribution(method="master")


@pytest.mark.parametrize("t", ["1e-100", "1e-150", "1e-1000"])
def test_tiny_times_give_the_leading_term(t):
    # Five histories of six jumps reach (4, 2), and none is shorter.
    value = hl.ASEP(1, "1/2").at(t).probability((4, 2))
    leading = 5 * Fraction(t) ** 6 / 720
    assert abs(value / leading - 1) < 1e-15
    assert_holds(value, leading, error=10 * Fraction(t) * leading)


def test_a_rate_times_the_time_may_be_below_every_float():
    t = Fraction(1, 10**400)
    law = hl.ASEP(1, "1/2", "1/5").at(t, (3,))
    assert abs(law.probability((1,)) / (t * t / 8) - 1) < 1e-15
    assert abs(law.count_distribution().var() / t - 1) < 1e-15


# An oracle for every start: SciPy's exponential of the generator on the first sites, in floats.

BOX = 14
T = Fraction(1, 10)
BOX_ERROR = Fraction(1, 10**9)
"""The wall is at least 8 rings from every site that is tested, at a mean of at most 1/5."""
STATES = np.arange(2**BOX)
OCCUPIED = STATES[:, None] >> np.arange(BOX) & 1


@cache
def boxed(model, start):
    """The weights of the final states, and the heights by state and site; both with the initial count first."""
    moves = [(OCCUPIED[:, 0] == 0, 1, model.alpha), (OCCUPIED[:, 0] == 1, 1, model.gamma)]
    for bit in range(BOX - 1):
        moves += [(STATES >> bit & 3 == pattern, 3 << bit, rate) for pattern, rate in ((1, 1), (2, model.q))]
    flows = sum(csr_array((can * float(rate * T), (STATES ^ flip, STATES))) for can, flip, rate in moves)
    particles = OCCUPIED.sum(axis=1)
    if isinstance(start, hl.Bernoulli):
        began, density = np.arange(BOX + 1), float(start.density)
        initial = (particles[:, None] == began) * density**began * (1 - density) ** (BOX - began)
        shifts = -began
    else:
        sites = range(start.first, BOX + 1, start.period) if isinstance(start, hl.Periodic) else start
        inside = [site for site in sites if site <= BOX]
        initial = (sum(1 << site - 1 for site in inside) == STATES)[:, None] * 1.0
        shifts = np.array([(0 if isinstance(start, hl.Periodic) else len(start)) - len(inside)])
    final = expm_multiply(flows - diags_array(flows.sum(axis=0)), initial).T
    return final, OCCUPIED[:, ::-1].cumsum(axis=1)[:, ::-1] + shifts[:, None, None]


def boxed_occupation(model, start, states):
    weights, _ = boxed(model, start)
    return weights[:, np.all([OCCUPIED[:, site - 1] == state for site, state in states.items()], axis=0)].sum()


def boxed_height(model, start, site, value):
    weights, heights = boxed(model, start)
    return weights[heights[..., site - 1] == value].sum()


def boxed_covariance(model, start, *sites):
    weights, heights = boxed(model, start)
    left, right = (heights[..., site - 1] for site in sites)
    return (weights * (left - (weights * left).sum()) * (right - (weights * right).sum())).sum()


MODELS = [hl.ASEP("7/10", "1/2", "2/5"), hl.ASEP(3, 2), hl.TASEP("2/5"), hl.ASEP(0, 1, 2)]
STARTS = [hl.Periodic(2), hl.Periodic(3, first=1), hl.Bernoulli("3/10"), (40, 30, 12, 9, 7, 6, 3, 1)]


@pytest.mark.parametrize("start", STARTS, ids=str)
@pytest.mark.parametrize("model", MODELS, ids=str)
def test_every_start_against_scipy(model, start):
    law, options = model.at(T, start), {"digits": 3, "method": "master"}
    for site, value in enumerate(law.density(range(1, 7), **options), 1):
        assert_holds(value, boxed_occupation(model, start, {site: 1}), 3, BOX_ERROR)
    for states in ({1: 0, 2: 1}, {3: 1, 4: 0, 6: 1}, {6: 0}):
        assert_holds(law.occupation(states, **options), boxed_occupation(model, start, states), 3, BOX_ERROR)
    for sites in ((1, 2), (4, 5)):
        assert_holds(law.height_covariance(*sites, **options), boxed_covariance(model, start, *sites), 3, BOX_ERROR)
    for site in (1, 4):
        heights = law.height_distribution(site, **options)
        for value in heights.pmf.windows.bulk:
            assert_holds(heights.probability(value), boxed_height(model, start, site, value), 3, BOX_ERROR)


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_heights_and_densities_given_the_count_against_scipy(model):
    start, options = (5, 2, 1), {"digits": 3, "method": "master"}
    (weights,), (heights,) = boxed(model, start)
    for count in (2, 3) if model.gamma else (3, 4):
        given = weights * (heights[:, 0] == count)
        given /= given.sum()
        for site, value in enumerate(model.at(T, start).density(range(1, 7), given_count=count, **options), 1):
            assert_holds(value, given @ OCCUPIED[:, site - 1], 3, 1e-7)
        law = model.at(T, start).height_distribution(3, given_count=count, **options)
        assert_holds(law.mean(), given @ heights[:, 2], 3, 1e-7)
        for value in law.support:
            assert_holds(law.probability(value), given[heights[:, 2] == value].sum(), 3, 1e-7)


def test_a_long_start_costs_what_its_nearest_sites_do():
    model = hl.ASEP(1, "1/2")
    periodic = model.at(1, hl.Periodic(2)).density([1, 500, 501], digits=3)
    assert_agree(model.at(1, range(2, 41, 2)).density([1], digits=3)[0], periodic[0], 3)
    assert_agree(model.at(1, range(2, 2001, 2)).density([1000], digits=3)[0], periodic[1], 3)
    assert_near(periodic[1] + periodic[2], 1, 1e-3)


def test_labels_in_a_long_start_against_the_pfaffians():
    law, options = hl.TASEP("7/10").at("1/10", range(1, 60, 2)), {"digits": 3, "method": "master"}
    for above, condition in [({1: 60}, {}), ({14: 34, 15: 31}, {}), ({30: 1, 31: 1}, {"given_count": 31})]:
        assert_agree(law.survival(above, **condition, **options), law.survival(above, **condition, digits=3), 3)
    position = law.position_distribution(15, **options)
    for site in position.support:
        assert_agree(position.sf(site), law.survival({15: site}, digits=3), 3)


def test_a_far_left_tail_waits_until_it_is_read():
    position = hl.ASEP(1, "1/2").at("1/4", range(10, 401, 10)).position_distribution(1, digits=3)
    assert_near(position.mean(), Fraction(3201, 8), 0.5)
    pair = hl.ASEP(0, "1/2").at("1/4", [400, 390]).position_distribution(1, digits=3)
    assert position.support.start == 40
    for site in (392, 400, 403):
        assert_agree(position.probability(site), pair.probability(site), 3)


def test_far_from_the_boundary_a_bernoulli_start_is_stationary():
    law, density = hl.ASEP(1, "1/2").at("1/10", hl.Bernoulli("3/10")), Fraction(3, 10)
    assert_holds(law.density([10**6])[0], density)
    assert_holds(law.occupation({500: 1, 501: 0, 10**6: 1}), density**2 * (1 - density))
    heights = law.height_distribution(2001, digits=2)
    assert_holds(heights.mean(), density * (1 - density) / 20 - 2000 * density, 2)
    assert abs(law.height_covariance(2001, 5000, digits=1) / heights.var() - 1) < 0.2


def test_a_stationary_start_has_no_limit_on_the_time():
    # 1/2·(1 − 1/2) − 1/4·1/2 is the current (1 − q)/4.
    model, start = hl.ASEP("1/2", "1/2", "1/4"), hl.Bernoulli("1/2")
    assert_holds(model.at(10**6, start).occupation({1: 1, 2: 0, 5: 1}), Fraction(1, 8))
    assert_holds(model.at(10**6, start).density([3])[0], Fraction(1, 2))
    assert boxed_occupation(model, start, {1: 1, 2: 0, 5: 1}) == pytest.approx(1 / 8, abs=1e-9)


def test_a_tiny_covariance_has_its_digits():
    # The first particle reaches site 3 with probability t³/6.
    t = Fraction(1, 10**40)
    assert_near(hl.ASEP(1, "1/2").at(t).height_covariance(1, 3, digits=3) / (t**3 / 6), 1, 1e-3)
    rare_entries = hl.ASEP("1e-100", "1/2").at(1).height_covariance(1, 2, digits=3)
    assert_agree(rare_entries * 10**50, hl.ASEP("1e-50", "1/2").at(1).height_covariance(1, 2, digits=3), 2)


def test_a_table_at_a_tiny_time_from_an_infinite_start():
    t = Fraction(1, 10**400)
    entered = hl.ASEP("1/2", 1, "1/3").at(t, hl.Periodic(2)).entered_distribution(digits=2)
    assert_near(entered.var() / t, Fraction(1, 2), 0.01)


def test_rates_and_a_time_beyond_the_floats():
    # The right jumps are frozen. On the two sites, with clocks of mean 1: 10 → 01, and site 1 flips.
    counts = hl.ASEP("1e400", "1e400", "1e400").at("1e-400", [2]).count_distribution(digits=3)
    states = expm(np.array([[-1, 1, 0, 0], [1, -1, 0, 0], [0, 1, -2, 1], [0, 0, 1, -1]]))[2]
    assert counts.support == range(3)
    for value, expected in zip(counts.pmf, (states[0], states[1] + states[2], states[3]), strict=True):
        assert_holds(value, expected, 3, 1e-14)


def test_the_line_stays_empty_for_any_time():
    value = hl.ASEP(1, "1/2").at(10**6).probability((), method="master")
    assert_holds(value.log(), -(10**6))


@pytest.mark.parametrize(
    "call",
    [
        lambda: hl.ASEP(1, "1/2").at(10**7).density([1]),
        lambda: hl.ASEP(1, "1/2").at(10**6, hl.Periodic(2)).entered_distribution(),
        lambda: hl.ASEP(1, "1/2").at(100, hl.Bernoulli("1/2")).height_covariance(1, 2),
        lambda: hl.ASEP(1, "1/2").at(1, hl.Periodic(2)).height_covariance(1, 100),
        lambda: hl.ASEP(1, "1/2").at(1).count_probability(10**4, method="master"),
        lambda: hl.ASEP(1, "1/2").at(1).density(range(1, 10**4)),
        lambda: hl.ASEP("1e70", "1/2").at(1).height_distribution(2),
    ],
)
def test_what_is_out_of_reach_is_refused(call):
    with pytest.raises(hl.LimitError, match="out of reach"):
        call()


def test_a_hopeless_question_is_not_told_to_ask_for_fewer_digits():
    with pytest.raises(hl.LimitError, match=r"out of reach.*simulate") as refusal:
        hl.ASEP(1, "1/2").at(50).density([5])
    assert "digits" not in str(refusal.value)


def test_a_few_holes_go_to_the_master_equation_at_long_times():
    law, states = hl.TASEP(1).at(100, hl.Periodic(1, 5)), {1: True, 2: False}
    by_auto, by_master = (
        Choice(process_of(law), Occupation(tuple(states.items())), 15, method).operations()
        for method in ("auto", "master")
    )
    assert by_auto == by_master
    assert str(law.occupation(states)) == "1.40348843234726e-35"


def test_a_far_tail_is_answered_or_refused_by_the_first_offers():
    # Each further particle needs an entry, and a jump of every one before it.
    entered = hl.ASEP(1, 1, "3/10").at("1/100").entered_distribution(digits=5, method="master")
    tails = entered.sf(np.arange(8))
    assert_near(tails[1] * 6 * 100**3, 1, 0.02)
    assert_agree(tails[7], entered.probability(8), 5)
    with pytest.raises(hl.LimitError, match="states"):
        entered.sf(np.arange(30))


def test_a_slow_call_warns_before_it_starts():
    hl.set_threads(1)
    with warnings.catch_warnings():
        warnings.simplefilter("error", hl.CostWarning)
        with pytest.raises(hl.CostWarning, match=r"minutes; digits=3 .* law\.sample"):
            hl.ASEP(1, "1/2").at(400).probability((4, 2, 1))


def test_the_warning_comes_once_and_names_the_callers_line(monkeypatch):
    monkeypatch.setattr(durations, "LONG_SECONDS", 0)
    with pytest.warns(hl.CostWarning) as caught:
        hl.ASEP(1, "1/2").at(1).density([1, 2], digits=1)
    assert [warning.filename for warning in caught] == [__file__]
