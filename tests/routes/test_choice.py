"""The choice among the methods."""

import pytest

import halfline as hl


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
