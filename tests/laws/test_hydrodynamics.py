"""`Law.limit_density`: exact and simulated profiles approach it, and pictures draw it."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import halfline as hl

SPEEDS = np.arange(0.025, 1.2, 0.05)


def sites_of(law):
    return np.ceil(SPEEDS * float((1 - law.model.q) * law.t)).astype(int)


def misfit(law, density):
    return np.abs(density - law.limit_density(sites_of(law))).mean()


@pytest.mark.parametrize(
    ("alpha", "start"),
    [(1, ()), (0.3, [1, 2]), (0.4, hl.Bernoulli(0.1)), (0.2, hl.Bernoulli(0.5)), (1, hl.Periodic(3))],
    ids=["fan", "plateau and fan", "fan between plateaus", "shock", "period 3"],
)
def test_exact_profiles_approach_it(alpha, start):
    laws = [hl.TASEP(alpha).at(t, start) for t in ((20, 80) if isinstance(start, hl.Periodic) else (40, 160))]
    early, late = (misfit(law, law.density(sites_of(law), digits=3).to_numpy().density) for law in laws)
    assert late < min(0.03, 0.7 * early)


@pytest.mark.parametrize(
    ("rates", "start"),
    [
        (("3/10", "1/2", "2/5"), ()),
        (("1/5", 0, 1), hl.Periodic(2)),
        (("1/10", "1/4", "1/4"), hl.Bernoulli(0.6)),
        ((2, "1/4", "1/2"), hl.Periodic(3)),
        ((0, "1/4"), hl.Bernoulli(0.4)),
        (("1/2", "1/4", "1/2"), hl.Bernoulli(0.9)),
    ],
    ids=["exits", "shock without jumps back", "shock", "period 3", "no entries", "dense"],
)
def test_simulated_profiles_of_asep_are_near_it(rates, start):
    law = hl.ASEP(*rates).at(150, start)
    run = law.simulate(1000, sites_of(law), seed=1)
    assert misfit(law, run.density) < 0.035
    (curve,) = [
        line for line in run.plot(Figure().subplots(), "height", limit=True).lines if "limit" in line.get_label()
    ]
    assert np.interp(run.sites, *curve.get_data()) == pytest.approx(run.mean_height, abs=4.5)


def test_its_values():
    assert hl.TASEP(1).at(100).limit_density([1, 51, 101, 10**400]) == pytest.approx([0.4975, 0.2475, 0, 0])
    assert hl.TASEP("1/4").at(10, hl.Periodic(2)).limit_density(range(2, 5)).tolist() == [0.25, 0.375, 0.5]
    # The boundary's density is 1/4, where α(1 − ρ) − γρ = 3/32 = (1 − q)·ρ(1 − ρ).
    assert hl.ASEP("1/4", "1/2", "3/8").at(1000).limit_density(7) == pytest.approx(0.25)
    assert hl.TASEP("1e400").at("1e-400", hl.Periodic(4)).limit_density(1) == 0.25
    assert hl.TASEP(1).at(0).limit_density([]).shape == (0,)


def test_it_needs_a_drift_and_sites():
    with pytest.raises(ValueError, match="q < 1"):
        hl.ASEP(1, 1).at(0).limit_density([])
    with pytest.raises(ValueError, match="must be positive"):
        hl.TASEP(1).at(9).limit_density([1, 0])


def test_a_profile_and_a_simulation_are_drawn_over_it():
    law = hl.TASEP(0.3).at(20)
    for result in (law.density([25, 2, 9], digits=3), law.simulate(10, [25, 2, 9], seed=1)):
        sites, density = result.plot(Figure().subplots(), limit=True).lines[-1].get_data()
        assert (sites.tolist(), density.tolist()) == (list(range(2, 26)), law.limit_density(range(2, 26)).tolist())
    with pytest.raises(ValueError, match="given count"):
        law.density([1], given_count=4).plot(Figure().subplots(), limit=True)
    with pytest.raises(TypeError, match="True or False"):
        law.simulate(1).plot(Figure().subplots(), limit="yes")


def test_a_simulated_number_entered_is_drawn_over_its_limit_law():
    run = hl.ASEP(1, 1).at(100).simulate(2000, seed=1)
    values, shares, _ = run.frequencies()
    curve = run.plot(Figure().subplots(), limit=True).lines[-1].get_data()
    assert np.interp(values, *curve) == pytest.approx(shares, abs=0.04)
