from fractions import Fraction as F

import pytest

import halfline as hl
from halfline.cli import lists
from halfline.inputs import arguments


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("4,2,1", [4, 2, 1]),
        ("(1, 2 .. 4)", [1, 2, 3, 4]),
        ("2,4..6", [2, 4, 5, 6]),
        ("2,4,..,10", [2, 4, 6, 8, 10]),
        ("[9, 7, ..., 1]", [9, 7, 5, 3, 1]),
        ("3,…,5,9", [3, 4, 5, 9]),
        ("1,2,3,..,5", [1, 2, 3, 4, 5]),
        ("1,2,4,..,16", [1, 2, 4, 8, 16]),
        ("empty", ()),
        ("flat", hl.Periodic(2)),
        ("periodic:3", hl.Periodic(3)),
        ("periodic:2:1", hl.Periodic(2, first=1)),
        ("Bernoulli:3/10", hl.Bernoulli(0.3)),
    ],
)
def test_starts(text, start):
    assert lists.start(text) == start


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("1...4", "as 1..4"),
        ("1:4", "as 1..4"),
        ("2..10..2", "2,4,..,30"),
        ("2..10:2", "2,4,..,30"),
        ("3..", "both ends"),
        ("2,4,..", "periodic:2"),
        ("..,4", "a first and a last term"),
        ("2,4,..,9", "do not lead to 9"),
        ("4,6,..,2", "do not lead to 2"),
        ("2,2,..,4", "one step"),
        ("1,2,5,..,8", "one step"),
        ("16,24,36,..,1", "do not lead to 1"),
        ("periodic:0", "must be positive"),
        ("periodic(2)", "periodic:2"),
    ],
)
def test_what_to_write(text, advice):
    with pytest.raises(ValueError, match=advice):
        lists.start(text)


def test_times():
    def times(text):
        return lists.reals(text, "--time", arguments.time)

    assert times("0.1,0.2,..,0.5") == [F(k, 10) for k in range(1, 6)]
    assert times("1,10,100,..,1e6") == [10**k for k in range(7)]
    assert times("1/2..5/2") == [F(1, 2), F(3, 2), F(5, 2)]
    with pytest.raises(ValueError, match="give the step"):
        times("0.5..2")
    for endless in ("0,1e-90,..,1", "1,1.000000001,1.000000002000000001,..,2"):
        hl.set_limits(digits=1000)
        with pytest.raises(hl.LimitError):
            times(endless)
