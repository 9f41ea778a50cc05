"""The choice among the methods."""

import warnings
from dataclasses import replace
from functools import partial

import pytest

import halfline as hl
from halfline.routes import choice

T, A = hl.TASEP, hl.ASEP


@pytest.mark.parametrize(
    ("q", "gamma", "call", "message"),
    [
        (0.5, 0, lambda law: law.probability((1,), method="pfaffian"), 'needs q = 0.*"master" works'),
        (0, 1, lambda law: law.survival({1: 1}, count=1, method="fredholm"), 'gamma = 0.*"master" works'),
        (0, 0, lambda law: law.survival({1: 1}, method="fredholm"), 'given_count.*"pfaffian" works'),
        (0, 0, lambda law: law.probability((1,), method="contour"), 'q > 0.*"pfaffian" works'),
        (1, 0, lambda law: law.probability((1,), method="contour"), 'other than 1.*"master" works'),
        (0.5, 1, lambda law: law.probability((1,), method="contour"), 'gamma = 0.*"master" works'),
        (0.5, 0, lambda law: law.density([2], method="contour"), 'only transition.*"master" works'),
        (0.5, 0, lambda law: law.point_process(2), "needs q = 0"),
    ],
)
def test_a_method_outside_its_range_names_one_that_works(q, gamma, call, message):
    with pytest.raises(ValueError, match=message):
        call(hl.ASEP(1, q, gamma).at(1))


def replace_runs(monkeypatch, run):
    """Let each offer call `run(name, offer)` in place of its work."""

    def wrapped(route):
        def offer(*arguments):
            made = route.offer(*arguments)
            return replace(made, run=lambda: run(route.name, made))

        return replace(route, offer=offer)

    monkeypatch.setattr(choice, "ROUTES", [wrapped(route) for route in choice.ROUTES])


class Chosen(Exception):
    pass


# The times of the named route and of the next best were measured, and differ by a factor of 2 or more.
QUICKEST = [
    ("painleve", T(1).at(10**4).count_distribution),
    ("painleve", T(1).at(1000, [5]).entered_distribution),
    ("painleve", partial(T(1).at(400).occupation, {1: 1, 2: 1})),
    ("painleve", partial(T(1).at(10**4).density, [1])),
    ("pfaffian", T(1).at(10, range(1, 60, 2)).entered_distribution),
    ("pfaffian", partial(T(1).at(30, hl.Periodic(3)).height_distribution, 5)),
    ("pfaffian", partial(T(1).at(5, hl.Bernoulli(0.5)).occupation, {1: 1, 2: 0})),
    ("pfaffian", partial(T(1).at(20).survival, {1: 12, 4: 3}, given_count=6)),
    ("window", partial(T(0.7).at(5000).height_distribution, 300)),
    ("window", partial(T(0.7).at(5000).density, [1000])),
    ("laguerre", A(1, 0.2).at(300).count_distribution),
    ("krylov", A(1, 0.95).at(50).count_distribution),
    ("krylov", A(1, 1).at(10).entered_distribution),
    ("krylov", partial(A(1, 0.5).at(50).density, [1])),
    ("master", partial(T(1).at(100, hl.Periodic(1, 5)).occupation, {1: 1, 2: 0})),
    ("master", partial(A(1, 1).at(1000).density, [1])),
    ("master", partial(A(1, 0.5).at(1, [3]).probability, [4, 1])),
]


@pytest.mark.parametrize(("quickest", "call"), QUICKEST)
def test_auto_takes_the_quickest_route(monkeypatch, quickest, call):
    def stop(name, _offer):
        raise Chosen(name)

    replace_runs(monkeypatch, stop)
    with pytest.raises(Chosen, match=quickest):
        call()


def test_the_next_offer_is_tried_after_a_refusal(monkeypatch):
    tried = []

    def refuse_the_first(name, offer):
        tried.append(name)
        if len(tried) == 1:
            raise hl.LimitError("a later stage is too large")
        return offer.run()

    expected = T(1).at(100).count_distribution().mean()
    replace_runs(monkeypatch, refuse_the_first)
    assert T(1).at(100).count_distribution().mean().overlaps(expected)
    assert tried[0] == "painleve" != tried[1]


def test_what_is_out_of_reach_is_refused_without_a_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(hl.LimitError, match="out of reach"):
            T(1).at(3000, hl.Periodic(3)).entered_distribution()


def test_advice_is_given_only_where_it_works():
    with pytest.raises(hl.LimitError, match='method="pfaffian" works here'):
        T(1).at(20, hl.Bernoulli(0.5)).occupation({1: 1, 2: 0}, method="master")
    with pytest.raises(hl.LimitError, match="digits=3 costs far less"):
        A(1, 0.5).at(4).density([2], digits=40)
    assert 0 < A(1, 0.5).at(4).density([2], digits=3)[0] < 1
    with pytest.raises(ValueError, match="needs q = 0") as refusal:
        A(1, 0.5).at(10**6).density([5], method="pfaffian")
    assert "works" not in str(refusal.value)
    assert "simulat" not in str(refusal.value)


def test_a_height_of_a_bernoulli_start_at_the_time_0_keeps_to_the_limit_on_work():
    hl.set_limits(work=10**5)
    with pytest.raises(hl.LimitError, match="limit of 100000 on work") as refusal:
        hl.TASEP(1).at(0, hl.Bernoulli(0.5)).height_distribution(20_000).probability(-10_000)
    assert "digits=3" not in str(refusal.value)
