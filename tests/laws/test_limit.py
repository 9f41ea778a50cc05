"""`Law.limit`: its choices, and that the exact laws approach them."""

import math
import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
from checks import assert_agree, assert_holds, assert_tight
from matplotlib.figure import Figure

import halfline as hl
from halfline import kpz

FLAT = hl.Periodic(2)


def distance(law):
    """The largest difference of the exact distribution function and its limit, with the exact law's steps halved."""
    limit, (entered, pmf) = law.limit(), law.entered_distribution(digits=3).to_numpy()
    below = np.cumsum(pmf) - pmf / 2
    places = np.unique(np.searchsorted(below, np.linspace(0.01, 0.99, 25)))
    limiting = limit.law.sf((float(limit.centre) - entered[places]) / float(limit.scale), digits=3)
    return np.abs(limiting.astype(float) - below[places]).max()


@pytest.mark.parametrize(
    ("start", "w", "family"),
    [((), 0, kpz.empty), ((), -1, kpz.empty), (FLAT, 1, kpz.flat), (None, -1, lambda w: kpz.bernoulli(w, -w))],
    ids=["empty", "empty below", "flat", "stationary"],
)
def test_the_crossovers_are_approached_like_the_inverse_scale(start, w, family):
    distances = []
    for scale in (3, 12):
        alpha = f"{2 * scale + w}/{4 * scale}"
        law = hl.TASEP(alpha).at(16 * scale**3, hl.Bernoulli(alpha) if start is None else start)
        limit = law.limit()
        assert limit.law == family(w)
        assert_holds(limit.centre, 4 * scale**3)
        assert_holds(limit.scale, scale)
        distances.append(distance(law))
    assert distances[1] < min(distances[0] / 3.5, 0.02)


@pytest.mark.parametrize(
    ("alpha", "start", "name"),
    [
        (50, (), "empty(∞): √2 · GSE"),
        (50, hl.Periodic(2, first=1), "flat(∞): GUE"),
        (50, hl.Bernoulli("1/2"), "empty(0): GOE"),
        (0.3, (), "Gaussian"),
        (0.3, FLAT, "Gaussian"),
        (0.3, hl.Bernoulli(0.3), "Gaussian"),
        (0.3, hl.Bernoulli(0.8), "Gaussian"),
        (1, hl.Bernoulli(0.7), "Gaussian"),
        (0.3, hl.Bernoulli(0.7), "bernoulli(-8, -8)"),
        (0.3, hl.Bernoulli(0.705), "bernoulli(-8.2, -7.98)"),
    ],
    ids=str,
)
def test_each_phase(alpha, start, name):
    law = hl.TASEP(alpha).at(16000, start)
    assert str(law.limit().law) == name
    assert distance(law) < 0.025


@pytest.mark.parametrize(
    ("alpha", "start"), [(1, range(1, 7)), (0.2, range(1, 7)), (1, hl.Periodic(2, first=1))], ids=str
)
def test_a_start_moves_the_centre_as_it_moves_the_mean(alpha, start):
    law, plain = (
        hl.TASEP(alpha).at(200, initial) for initial in (start, FLAT if isinstance(start, hl.Periodic) else ())
    )
    moved = law.entered_distribution(digits=3).mean() - plain.entered_distribution(digits=3).mean()
    assert float(law.limit().centre - plain.limit().centre) == pytest.approx(float(moved), rel=0.25)


def test_sparse_and_distant_starts_look_empty():
    empty = hl.TASEP(1).at(1000).limit()
    for start in (hl.Periodic(3), hl.Periodic(2, first=1000), hl.Bernoulli(0), [10**6]):
        limit = hl.TASEP(1).at(1000, start).limit()
        assert limit.law == empty.law
        assert_agree(limit.centre, empty.centre)


@pytest.mark.parametrize(
    ("rates", "name", "spread"),
    [
        (("1/4", "1/2"), "empty(0): GOE", 0.1),
        (("3/4", "1/2", "1/2"), "empty(0): GOE", 0.12),
        ((1, "1/5"), "empty(6.214)", 0.04),
        (("1/10", "1/2"), "Gaussian", 0.01),
        (("3/10", "1/2", 1), "Gaussian", 0.01),
    ],
    ids=str,
)
def test_asep_approaches_its_limit_on_the_scale_of_its_drift(rates, name, spread):
    misfits = []
    for t in (75, 600):
        law = hl.ASEP(*rates).at(t)
        entered, limit = law.entered_distribution(digits=3), law.limit()
        misfits.append(abs(float(entered.std() / limit.scale / limit.law.std()) - 1))
    assert str(limit.law) == name
    assert misfits[1] < min(spread, 0.75 * misfits[0])
    assert abs((limit.centre - entered.mean()) / limit.scale - limit.law.mean()) < 0.6


@pytest.mark.parametrize(
    ("rates", "density", "name", "largest"),
    [
        (("1/5", "1/5", "1/5"), 0.3, "Gaussian", 0.035),
        ((1, "1/5"), 0.8, "Gaussian", 0.035),
        (("4/25", "1/5"), 0.8, "bernoulli(-1.768, -1.768)", 0.04),
        (("3/5", "1/5", "1/5"), 0.5, "bernoulli(0, 0)", 0.03),
        (("2/5", "1/5"), 0.2, "bernoulli(0, 1.768)", 0.04),
        (("4/5", "1/5"), 0.5, "bernoulli(2.947, 0)", 0.055),
        (("1/2", "1/5"), 0.4, "bernoulli(0.7368, 0.5894)", 0.055),
    ],
    ids=["low density", "high density", "shock", "triple point", "critical boundary", "critical start", "maximal"],
)
def test_asep_from_a_bernoulli_start_approaches_its_limit(rates, density, name, largest):
    early, late = (hl.ASEP(*rates).at(t, hl.Bernoulli(density)) for t in (16, 64))
    assert str(late.limit().law) == name
    assert distance(late) < min(largest, 0.9 * distance(early))


@pytest.mark.parametrize(("alpha", "gamma", "density"), [(1, 0, 0), ("1/4", "1/2", 0.8), (1, 1, 0.5), (0, 3, 1)])
def test_the_symmetric_process_approaches_a_gaussian(alpha, gamma, density):
    early, late = (hl.ASEP(alpha, 1, gamma).at(t, hl.Bernoulli(density)) for t in (25, 400))
    limit, entered = late.limit(), late.entered_distribution(digits=5)
    assert limit.law == kpz.GAUSSIAN
    assert distance(late) < min(0.012, distance(early) / 2)
    assert float(limit.centre) == pytest.approx(float(entered.mean()), abs=0.02)
    assert float(limit.scale) == pytest.approx(float(entered.std()), rel=0.02)
    assert_tight(late.limit(digits=60).scale, 60)


def test_digits_and_pickles():
    limit = hl.ASEP("1/10", "1/2", "1/7").at(10**5).limit(digits=60)
    assert_tight(limit.centre, 60)
    assert_tight(limit.scale, 60)
    restored = pickle.loads(pickle.dumps(limit))
    assert (restored.law, restored.centre.mid) == (kpz.GAUSSIAN, limit.centre.mid)
    assert hl.TASEP("1e400").at(1).limit().law == kpz.empty(math.inf)
    assert_holds(hl.TASEP("1e-400").at(10).limit().scale ** 2, "1e-399", 14, error=hl.Ball("1e-420").mid)


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (hl.TASEP(1).at(0), "t = 0"),
        (hl.TASEP(0).at(9, FLAT), "alpha = 0"),
        (hl.TASEP(1).at(9, hl.Bernoulli(1)), "full"),
        (hl.ASEP(1, 2).at(9), "q <= 1"),
        (hl.ASEP(1, 1).at(9, FLAT), "empty line"),
        (hl.ASEP(0, 1, 1).at(9), "nothing enters or leaves"),
        (hl.ASEP(1, 1).at(9, hl.Bernoulli(1)), "nothing enters or leaves"),
        (hl.ASEP(1, 0.5).at(9, FLAT), "empty line"),
    ],
    ids=str,
)
def test_where_no_limit_is_known(law, words):
    with pytest.raises(ValueError, match=words):
        law.limit()


def test_a_count_is_drawn_with_the_centre_of_the_count():
    count = hl.TASEP(1).at(60, [9, 30, 60, 90]).count_distribution(digits=3)
    x, curve = count.plot(Figure().subplots(), limit=True).lines[0].get_data()
    assert np.average(x, weights=curve) == pytest.approx(float(count.mean()), abs=1)


def test_the_worked_example_draws():
    figure = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "phase_transition.py"))["draw"](200)
    assert [len(ax.lines) for ax in figure.axes] == [6] * 6
