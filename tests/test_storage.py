"""Pickles and JSON, of today and of each format version."""

import copy
import importlib
import operator
import pickle
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from checks import assert_agree
from specimens import COMMANDS, RESULTS, document

import halfline as hl
from halfline import old_names, storage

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


def test_arrays_of_release_0_1_open():
    """They pickle by the names of their modules, which have moved."""
    law, profile, logarithm = pickle.loads((DATA / "0.1.0/arrays.pickle").read_bytes())
    assert type(law) is type(hl.TASEP(1).at(1).count_distribution().to_numpy())
    assert (law.pmf.tolist(), profile.sites.tolist(), logarithm.logabspf) == ([0.25, 0.75], [3], 0.5)


@pytest.mark.parametrize("name", old_names.MOVED)
def test_an_old_module_name_is_importable(name):
    assert importlib.import_module(f"halfline.{name}") is operator.attrgetter(name)(hl)


def assert_alike(stored, fresh):
    """The same result, but for the last bits of its balls, and for members that later releases have added."""
    assert type(stored) is type(fresh)
    if isinstance(stored, hl.ComplexBall):
        assert_alike([stored.real, stored.imag], [fresh.real, fresh.imag])
    elif isinstance(stored, hl.Ball):
        assert stored.overlaps(fresh)
        assert (stored.digits, stored.certified) == (fresh.digits, fresh.certified)
    elif isinstance(stored, hl.Distribution):
        assert (stored.name, stored.support, stored.median()) == (fresh.name, fresh.support, fresh.median())
        assert_alike([stored.mean(), stored.var(), stored.pmf[-1]], [fresh.mean(), fresh.var(), fresh.pmf[-1]])
        written = hl.from_json(stored.to_json())
        assert_alike(written["pmf"], list(fresh.probability(written["support"])))
    elif isinstance(stored, hl.Limit):
        assert_alike([stored.law, stored.centre, stored.scale], [fresh.law, fresh.centre, fresh.scale])
    elif isinstance(stored, hl.LEnsemble):
        assert_alike(stored.correlation(["a"]), fresh.correlation(["a"]))
    elif isinstance(stored, dict):
        for name in stored.keys() - {"halfline"}:
            assert_alike(stored[name], fresh[name])
    elif isinstance(stored, np.ndarray):
        assert stored == pytest.approx(fresh, rel=1e-5)
    elif isinstance(stored, Sequence) and not isinstance(stored, str):
        for pair in zip(stored, fresh, strict=True):
            assert_alike(*pair)
    else:
        assert stored == fresh or (isinstance(stored, Exception) and str(stored) == str(fresh))


@pytest.mark.filterwarnings("ignore:2 of 4 points failed")
@pytest.mark.parametrize("name", RESULTS)
def test_pickles_of_release_0_2_open_whole(name):
    stored = pickle.loads((DATA / "0.2.0/results.pickle").read_bytes())[name]
    assert_alike(stored, RESULTS[name]())
    assert_alike(pickle.loads(pickle.dumps(stored)), stored)


@pytest.mark.parametrize("name", COMMANDS)
def test_json_of_release_0_2_opens_whole(name):
    assert_alike(hl.from_json((DATA / f"0.2.0/{name}.json").read_text()), hl.from_json(document(COMMANDS[name])))


def test_stored_probabilities_and_moments_are_not_computed_again():
    old = pickle.loads((DATA / "0.1.0/results.pickle").read_bytes())[5]
    newer = pickle.loads((DATA / "0.2.0/results.pickle").read_bytes())["count"]
    expected = [specimens()[5].skew(), RESULTS["count"]().var()]
    hl.set_limits(particles=1, memory=10**5, work=10**5)
    assert_alike([old.skew(), newer.var()], expected)
    assert [len(str(law).splitlines()) - 1 for law in (old, newer)] == [len(old.support), len(newer.support)]
