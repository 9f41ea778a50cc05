"""The master equation."""

import warnings
from fractions import Fraction
from functools import cache
from itertools import product

import mpmath
import numpy as np
import pytest
from checks import assert_agree, assert_holds, assert_near
from scipy.linalg import expm
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import expm_multiply

import halfline as hl
from halfline.balls.ball import rounded
from halfline.balls.precision import Effort
from halfline.laws.starts import process_of
from halfline.routes import costs, master
from halfline.routes.master.solver import Solver
from halfline.routes.questions import Between, Height, HeightCovariance, Occupation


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


def boxed_value(model, start, question):
    weights, heights = boxed(model, start)
    match question:
        case Occupation(states):
            return weights[:, np.all([OCCUPIED[:, site - 1] == state for site, state in states], axis=0)].sum()
        case Between(Height(site), low, high):
            values = heights[..., site - 1]
            return weights[(values >= (-99 if low is None else low)) & (values <= (99 if high is None else high))].sum()
    left, right = (heights[..., site - 1] for site in (question.left, question.right))
    return (weights * (left - (weights * left).sum()) * (right - (weights * right).sum())).sum()


MODELS = [hl.ASEP("7/10", "1/2", "2/5"), hl.ASEP(3, 2), hl.TASEP("2/5"), hl.ASEP(0, 1, 2)]
STARTS = [hl.Periodic(2), hl.Periodic(3, first=1), hl.Bernoulli("3/10"), (40, 30, 12, 9, 7, 6, 3, 1)]


def assert_holds_boxed(ball, model, start, question, digits=3):
    assert_holds(ball, boxed_value(model, start, question), digits, BOX_ERROR)


@pytest.mark.parametrize("start", STARTS, ids=str)
@pytest.mark.parametrize("model", MODELS, ids=str)
def test_every_start_against_scipy(model, start):
    law, options = model.at(T, start), {"digits": 3, "method": "master"}
    for site, value in enumerate(law.density(range(1, 7), **options), 1):
        assert_holds_boxed(value, model, start, Occupation(((site, 1),)))
    for states in ({1: 0, 2: 1}, {3: 1, 4: 0, 6: 1}, {6: 0}):
        assert_holds_boxed(law.occupation(states, **options), model, start, Occupation(tuple(states.items())))
    for left, right in ((1, 2), (4, 5)):
        assert_holds_boxed(law.height_covariance(left, right, **options), model, start, HeightCovariance(left, right))
    for site in (1, 4):
        heights = law.height_distribution(site, **options)
        for value in heights.pmf.windows.bulk:
            assert_holds_boxed(heights.probability(value), model, start, Between(Height(site), value, value))


@pytest.mark.parametrize("start", STARTS, ids=str)
@pytest.mark.parametrize("model", MODELS[:2], ids=str)
def test_rough_cuts_still_hold_the_values(model, start):
    process, middle = process_of(model.at(T, start)), 5 if isinstance(start, tuple) else -2
    questions = [
        *(Occupation(states) for states in (((1, 1),), ((6, 1), (7, 0)), ((1, 0), (7, 1)))),
        *(Between(Height(7), *ends) for ends in ((None, middle - 1), (middle, middle), (middle + 1, None))),
        Between(Height(1), 1, None),
        HeightCovariance(1, 7),
        HeightCovariance(6, 7),
    ]
    for question, truncation in product(questions, (1, 8, 16)):
        plan, _ = master._plan(process, question)
        (value,) = Solver(process).estimate(plan, Effort(40, truncation)).enclosures()
        assert_holds_within(rounded(value, 15), boxed_value(model, start, question), BOX_ERROR)
        assert value.radius().log2_magnitude < (16 if isinstance(question, HeightCovariance) else 3) - truncation


def assert_holds_within(ball, value, error):
    assert abs(ball.mid - Fraction(value)) <= ball.rad + error, f"{ball!r} misses {float(value)}"


@pytest.mark.parametrize("start", [hl.Periodic(2), hl.Bernoulli("3/10")], ids=str)
def test_the_cut_is_felt_and_its_bound_covers_it(start):
    # At t = 1 a stretch of 4 sites is wrong in the fourth digit, so this fails if the cut is left out of the radius.
    law = hl.ASEP(1, "1/2").at(1, start)
    plan, _ = master._plan(process_of(law), Occupation(((1, 1),)))
    solver, sharp = Solver(process_of(law)), law.density([1], digits=8)[0]
    assert not rounded(solver.pilot(plan, Effort(40, 1)).values[0], 10).overlaps(sharp)
    assert rounded(solver.estimate(plan, Effort(40, 1)).enclosures()[0], 10).overlaps(sharp)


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
    assert boxed_value(model, start, Occupation(((1, 1), (2, 0), (5, 1)))) == pytest.approx(1 / 8, abs=1e-9)


def test_a_covariance_that_vanishes_is_a_tiny_ball():
    # The count is constant here, which `Law` would have seen for itself.
    process = process_of(hl.ASEP(0, "1/2").at(1, (3, 1)))
    assert_near(master.ROUTE.answers[HeightCovariance](process, HeightCovariance(1, 3), 3), 0, 1e-30)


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


@pytest.mark.parametrize(("alpha", "gamma"), [(1, 0), (0, 0), ("1/3", "1/4"), (0, 2), (5, 3)])
@pytest.mark.parametrize("start", [(), (9, 4, 3), hl.Periodic(3, first=5), hl.Bernoulli("1/5")], ids=str)
def test_the_heat_equation_against_scipy(alpha, gamma, start):
    # The density obeys a linear system with a constant term, which the last unknown carries.
    size, t, sites = 260, 50, [1, 2, 3, 7, 20]
    rates = np.eye(size + 1, k=1) + np.eye(size + 1, k=-1) - 2 * np.eye(size + 1)
    rates[size], rates[:, size] = 0, 0
    rates[0, 0], rates[0, size] = -1 - float(Fraction(alpha) + Fraction(gamma)), float(Fraction(alpha))
    if isinstance(start, hl.Bernoulli):
        initial = np.full(size, float(start.density))
    else:
        initial = np.isin(np.arange(1, size + 1), start if isinstance(start, tuple) else range(5, size, 3))
    expected = expm(t * rates) @ np.append(initial, 1)
    for site, value in zip(sites, hl.ASEP(alpha, 1, gamma).at(t, start).density(sites), strict=True):
        assert_holds(value, expected[site - 1], 15, 1e-12)


def test_the_heat_equation_at_long_times_and_far_sites():
    # At α = 1 the first site is refilled at once, and it is empty with probability p(0) + p(1) of the free walk.
    with mpmath.workdps(60):
        for t in (30, 10**4):
            empty = mpmath.exp(-2 * t) * (mpmath.besseli(0, 2 * t) + mpmath.besseli(1, 2 * t))
            assert_holds(hl.ASEP(1, 1).at(t).occupation({1: 0}, digits=40), Fraction(str(empty)), 40, 1e-55)
        far = mpmath.exp(-2) * (mpmath.besseli(300, 2) + 2 * mpmath.fsum(mpmath.besseli(k, 2) for k in range(301, 330)))
        assert_near(hl.ASEP(1, 1).at(1).density([300])[0] / Fraction(str(far)), 1, 1e-14)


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
def test_what_is_out_of_reach_is_refused_before_anything_is_solved(call, monkeypatch):
    monkeypatch.setattr(Solver, "_solve", lambda *_: pytest.fail("an equation was solved"))
    with pytest.raises(hl.LimitError, match="simulate"):
        call()


def test_a_slow_call_warns_before_it_starts():
    hl.set_threads(1)
    with warnings.catch_warnings():
        warnings.simplefilter("error", hl.CostWarning)
        with pytest.raises(hl.CostWarning, match=r"minutes; fewer digits .* law\.simulate"):
            hl.ASEP(1, "1/2").at(400).probability((4, 2, 1))


def test_the_warning_comes_once_and_names_the_callers_line(monkeypatch):
    monkeypatch.setattr(costs, "LONG_SECONDS", 0)
    with pytest.warns(hl.CostWarning) as caught:
        hl.ASEP(1, "1/2").at(1).density([1, 2], digits=1)
    assert [warning.filename for warning in caught] == [__file__]
