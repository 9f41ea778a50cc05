"""`Law.limit(site)`: the exact height laws approach each regime's law, and are near it on both sides of a border."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from checks import assert_holds, assert_tight
from matplotlib.figure import Figure

import halfline as hl
from halfline import kpz

FLAT, ODD = hl.Periodic(2), hl.Periodic(2, first=1)
LEVELS = (0.03, 0.15, 0.35, 0.55, 0.75, 0.95)


def law_of(alpha, start, t):
    return hl.TASEP(alpha).at(t, start if isinstance(start, hl.Periodic) else hl.Bernoulli(start))


def error(law, site):
    """The largest error of P(height ≥ k), over some k across the law."""
    limit, height = law.limit(site), law.height_distribution(site, digits=5)
    values = sorted({height.ppf(level) + 1 for level in LEVELS})
    limiting = limit.law.cdf([round(float((limit.centre - k) / limit.scale), 5) for k in values], digits=4)
    return max(abs(float(height.sf(k - 1) - near)) for k, near in zip(values, limiting, strict=True))


# Each row has the places y = site − 1 and the times, the largest error at the later time, and the least ratio of the
# two errors. With eight times the time, a ratio of 4 is the rate t^(−2/3), 2.8 is t^(−1/2), and 2 is t^(−1/3).
ROWS = [
    ("crossover", 0.5, 0, [(25, 125), (100, 1000)], 0.003, 3.3),
    ("crossover", 1, 0, [(25, 125), (100, 1000)], 0.007, 3.3),
    ("crossover", 0.6, 0.5, [(25, 125), (100, 1000)], 0.005, 2),
    ("crossover", 1, 0.2, [(100, 1000), (400, 8000)], 0.002, 2.8),
    ("GUE", 1, 0, [(100, 200), (800, 1600)], 0.009, 3),
    ("GUE", 3, 0.01, [(260, 1000), (2080, 8000)], 0.003, 3),
    ("left edge", 0.3, 0, [(100, 250), (800, 2000)], 0.005, 2),
    ("left edge", 0.3, 0.1, [(100, 250), (800, 2000)], 0.007, 2),
    ("right edge", 0.7, 0.3, [(100, 250), (800, 2000)], 0.009, 2),
    ("Baik-Rains", 0.3, 0.3, [(100, 250), (800, 2000)], 0.002, 3),
    ("boundary", 0.2, 0, [(200, 1000), (1600, 8000)], 0.001, 2),
    ("boundary", 0.2, 0.4, [(20, 250), (160, 2000)], 0.001, 2),
    ("boundary", 0.05, FLAT, [(2, 40), (16, 320)], 0.02, 2),
    ("boundary", 0.05, ODD, [(2, 40), (16, 320)], 0.02, 2),
    ("start", 0.7, 0.4, [(75, 125), (600, 1000)], 0.01, 2.5),
    ("start", 0.5, 0.8, [(25, 125), (200, 1000)], 0.004, 2.5),
    ("start", 1, 0.3, [(50, 25), (400, 200)], 0.02, 2.5),
    ("GOE", 1, FLAT, [(20, 20), (160, 160)], 0.004, 3),
    ("GOE", 0.2, ODD, [(30, 20), (240, 160)], 0.004, 3),
    ("shock", 0.2, 0.6, [(50, 250), (400, 2000)], 0.005, 2.5),
    ("shock", 0.05, FLAT, [(27, 60), (108, 240)], 0.02, 1.6),
]


@pytest.mark.parametrize(("regime", "alpha", "start", "points", "largest", "ratio"), ROWS, ids=str)
def test_the_error_falls_in_each_regime(regime, alpha, start, points, largest, ratio):
    errors = []
    for y, t in points:
        law = law_of(alpha, start, t)
        assert law.limit(y + 1).regime == regime
        errors.append(error(law, y + 1))
    assert errors[1] < min(largest, errors[0] / ratio)


def regime_at(law, site):
    try:
        return law.limit(site).regime
    except ValueError:
        return None


def borders(law, first, last):
    """The sites after which the regime changes, as far as halving finds them."""
    if regime_at(law, first) == regime_at(law, last):
        return []
    middle = (first + last) // 2
    return [first] if middle == first else borders(law, first, middle) + borders(law, middle, last)


@pytest.mark.parametrize(
    ("alpha", "start", "t", "regimes"),
    [
        (1, 0, 1000, ["crossover", "GUE"]),
        (0.35, 0, 1000, ["boundary", "crossover", "left edge", "GUE"]),
        (1, 0.2, 1000, ["crossover", "right edge", "start"]),
        (0.25, 0.05, 1000, ["boundary", "left edge", "Baik-Rains", "right edge"]),
        (0.2, 0.2, 1000, ["boundary", "Baik-Rains", "start"]),
        (0.3, 0.45, 2000, ["boundary", "shock", "crossover", "shock", "Baik-Rains", "shock", "start"]),
        (0.1, 0.6, 500, ["boundary", "shock", "start"]),
        (0.1, FLAT, 160, ["boundary", "shock", "GOE"]),
        (0.5, FLAT, 100, [None, "GOE"]),
    ],
    ids=str,
)
def test_both_sides_of_each_border_are_near_the_exact_law(alpha, start, t, regimes):
    law = law_of(alpha, start, t)
    found = borders(law, 2, 9 * t // 10)
    assert [regime_at(law, site) for site in (2, *(border + 1 for border in found))] == regimes
    # At these times σ is only 2 to 4 particles.
    for site in (side for border in found for side in (border, border + 1) if regime_at(law, side)):
        assert error(law, site) < 0.05


def test_the_parameters_of_the_crossover():
    # The fan has the density 1/4 and the current 3/16, so σ = 3 and a gap in density counts 16 times.
    limit = hl.TASEP("1/2").at(768).limit(385, digits=40)
    assert (limit.regime, limit.law) == ("left edge", kpz.flat(4))
    assert_holds(limit.scale, 3)
    assert_holds(limit.centre, 48 + Fraction(3, 8))
    assert_tight(limit.scale, 40)
    near = hl.TASEP("1/2").at(16 * 10**6, hl.Bernoulli("0.4975")).limit(80_001).law
    assert [float(value) for value in (near.u, near.w, near.w2)] == pytest.approx([1, 0, 1], abs=1e-4)


def test_site_one_is_the_number_entered():
    law = hl.ASEP(1, "1/2").at(1000)
    assert (law.limit(1).law, law.limit(1).centre.mid, law.limit(1).regime) == (
        law.limit().law,
        law.limit().centre.mid,
        None,
    )


def test_a_shock_has_the_wider_sides_centre_and_scale():
    limit = hl.TASEP("1/5").at(10**6, FLAT).limit(300_001)
    assert (limit.law.first, limit.law.second) == (kpz.GAUSSIAN, kpz.GOE)
    assert_holds(limit.centre, "100000.5")
    assert_holds(limit.scale**2, 48_000, 14)
    restored = pickle.loads(pickle.dumps(limit))
    assert (restored.law, restored.regime) == (limit.law, "shock")


@pytest.mark.parametrize("start", [0, "1e-400", 0.5, 1 - Fraction(1, 10**400), FLAT], ids=lambda start: str(start)[:9])
def test_lopsided_inputs_have_a_law_or_a_reason(start):
    for alpha in ("1e-400", "1/2", "1e400"):
        for t, site in (("1e-400", 2), (10**7, 2), (10**7, 10**7), (10**7, 10**7 + 1), (10**7, 10**400)):
            if regime_at(law := law_of(alpha, start, t), site):
                assert law.limit(site).scale > 0
            else:
                with pytest.raises(ValueError, match="no limit law is known at this site"):
                    law.limit(site)


@pytest.mark.parametrize(
    ("law", "site", "words"),
    [
        (hl.TASEP(1).at(1000, FLAT), 50, "from site 159 on"),
        (hl.TASEP(1).at(1000), 1001, "front"),
        (hl.TASEP(0.3).at(10**6, hl.Bernoulli(0.7)), 500, "shock stands"),
        (hl.TASEP(1).at(1000, [3]), 50, "from this start"),
        (hl.TASEP(1).at(1000, hl.Periodic(3)), 50, "from this start"),
        (hl.ASEP(1, 0.5).at(1000), 50, "limit_density"),
        (hl.TASEP(0).at(1000, FLAT), 500, "alpha = 0"),
        (hl.TASEP(1).at(0), 2, "t = 0"),
        (hl.TASEP(1).at(9), 0, "site must be positive"),
    ],
    ids=str,
)
def test_where_there_is_no_regime(law, site, words):
    with pytest.raises(ValueError, match=words):
        law.limit(site)


def test_the_errors_name_sites_that_have_a_law():
    assert [regime_at(hl.TASEP(1).at(1000, FLAT), site) for site in (158, 159)] == [None, "GOE"]
    assert hl.TASEP(0.3).at(10**6, hl.Bernoulli(0.7)).limit(10**4).regime == "start"


def test_a_height_is_drawn_over_its_limit():
    height = hl.TASEP(1).at(1000).height_distribution(500)
    (curve,) = height.plot(Figure().subplots(), limit=True).lines
    assert curve.get_label() == "Tracy–Widom GUE"
    values = np.arange(height.ppf(0.01), height.ppf(0.99))
    # Half a particle's shift would make this 0.012.
    assert np.interp(values, *curve.get_data()) == pytest.approx(height.probability(values).astype(float), abs=0.005)


def test_a_height_with_a_given_count_has_no_limit():
    with pytest.raises(ValueError, match="given count"):
        hl.TASEP(1).at(5).height_distribution(2, given_count=3).plot(Figure().subplots(), limit=True)


def test_a_sweep_over_sites_names_the_regimes():
    frame = hl.sweep("limit", site=[200, 2 * 10**5, 7 * 10**5], alpha=0.4, t=10**6).to_pandas()
    assert list(frame["regime"]) == ["boundary", "left edge", "GUE"]
    assert not any(map(math.isnan, frame["centre"]))
