"""Pickles and JSON, of today and of each format version."""

import copy
import pickle
from fractions import Fraction
from pathlib import Path

import pytest
from checks import assert_agree

import halfline as hl
from halfline import storage

DATA = Path(__file__).parent / "data"


def specimens():
    law = hl.TASEP("7/10").at("3/2", (4,))
    return [
        hl.ASEP(1, "1/5", 2).at(1),
        hl.FullLineTASEP().at(2, (0, -2)),
        law.point_process(3).skew_polynomials()[1],
        law.probability((5, 1)),
        hl.bethe.eigenfunction([1], [1j], alpha=1, q=2),
        law.count_distribution(digits=5),
        law.density([1, 2]),
        law.trajectory(3, seed=1),
        *hl.sweep("count_probability", 1, alpha=1, t=1),
        hl.Ball("0.09", "1e-17", certified=False),
    ]


@pytest.mark.parametrize("protocol", range(2, pickle.HIGHEST_PROTOCOL + 1))
def test_round_trips(protocol):
    for value in [*specimens(), hl.TASEP("1e-5000"), hl.Ball(1, digits=6000) / 3]:
        restored = pickle.loads(pickle.dumps(value, protocol))
        assert (restored, type(restored), repr(restored)) == (value, type(value), repr(value))
        assert copy.deepcopy(value) == value


def test_an_ensemble_pickles():
    matrix = [[0, 3], [-3, 0]]
    restored = pickle.loads(pickle.dumps(hl.LEnsemble(lambda p, q: matrix, ["a"])))
    assert Fraction(3, 4) in restored.correlation(["a"])


@pytest.mark.parametrize("as_on_python_3_10", [False, True])
def test_long_fractions_pickle_at_any_depth(monkeypatch, as_on_python_3_10):
    if as_on_python_3_10:
        monkeypatch.setattr(Fraction, "__reduce__", lambda self: (Fraction, (str(self),)))
        monkeypatch.setattr(storage, "_FRACTIONS_PICKLE_AS_TEXT", True)
    long = Fraction(10**5000 + 1, 10**5000 + 3)
    restored = pickle.loads(pickle.dumps(hl.LEnsemble([[0, long], [-long, 0]], [long])))
    assert long / (1 + long) in restored.correlation([long])
    count = hl.TASEP(long).at(1).count_distribution()
    assert pickle.loads(pickle.dumps(count)) == count


def test_a_stored_distribution_has_the_later_statistics():
    stored, fresh = pickle.loads((DATA / "0.1.0/results.pickle").read_bytes())[5], specimens()[5]
    for statistic in (lambda d: d.var(), lambda d: d.kurtosis(), lambda d: d.cgf(1), lambda d: d.sf(12)):
        assert_agree(statistic(stored), statistic(fresh), 5)
    assert (stored.median(), stored.ppf(0), str(stored)) == (fresh.median(), 1, str(fresh))
    assert_agree(pickle.loads(pickle.dumps(stored)).mean(), fresh.mean(), 5)


def test_the_table_of_classes_is_hidden():
    assert not hasattr(hl.TASEP(1).at(1), "classes")


def test_an_ensemble_opens_under_lower_limits():
    stored = pickle.dumps(hl.LEnsemble([[0, 3], [-3, 0]], ["a"]))
    before = hl.set_limits(matrix_size=1, memory=1)
    restored = pickle.loads(stored)
    hl.set_limits(before)
    assert Fraction(3, 4) in restored.correlation(["a"])


def test_pickles_of_format_1_open():
    stored, fresh = pickle.loads((DATA / "0.1.0/results.pickle").read_bytes()), specimens()
    assert stored[:3] == fresh[:3]
    assert_agree(stored[3], fresh[3])
    assert stored[4].overlaps(fresh[4])
    assert_agree(stored[5].mean(digits=30), fresh[5].mean(digits=30), 30)
    assert_agree(stored[6][1], fresh[6][1])
    assert (stored[7].configurations[0], stored[8].error, stored[9].certified) == ((4,), None, False)
    assert Fraction(3, 4) in stored[10].correlation(["a"])


def test_json_of_format_1_opens():
    document = hl.from_json((DATA / "0.1.0/count.json").read_text())
    law = hl.TASEP(document["parameters"]["alpha"]).at(document["parameters"]["t"])
    assert law.t == Fraction(3, 2)
    assert_agree(document["pmf"][2], law.count_probability(2))


def test_a_later_format_is_refused_by_name():
    with pytest.raises(ValueError, match="format 2"):
        storage.restore(2, "Ball", {}, {})
    with pytest.raises(ValueError, match="format 2"):
        hl.from_json('{"version": 2}')
    with pytest.raises(ValueError, match="finite decimals"):
        hl.from_json('{"version": 1, "value": {"mid": "NaN", "rad": "0", "digits": 5, "certified": true}}')
