"""The simulator against exact laws."""

import json
import pickle
import warnings
from collections import Counter
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import chisquare, poisson, sem

import halfline as hl

RATES = {"alpha": Fraction(4, 5), "q": Fraction(3, 5), "gamma": Fraction(1, 2), "t": Fraction(1)}


def simulated(changed=None):
    rates = {name: rate * Fraction(105 if name == changed else 100, 100) for name, rate in RATES.items()}
    t = rates.pop("t")
    return Counter(hl.ASEP(**rates).at(t, (3, 1)).sample(400_000, seed=7))


def test_samples_follow_the_law_and_a_rate_five_percent_off_would_show():
    law, true = hl.ASEP(RATES["alpha"], RATES["q"], RATES["gamma"]).at(1, (3, 1)), simulated()
    common = [x for x, _ in true.most_common(30)]
    expected = [float(law.probability(x, digits=6)) for x in common]

    def p_value(counts):
        seen = [counts[x] for x in common]
        return chisquare(
            [*seen, counts.total() - sum(seen)], np.array([*expected, 1 - sum(expected)]) * counts.total()
        ).pvalue

    assert p_value(true) > 1e-3
    assert all(p_value(simulated(name)) < 1e-6 for name in RATES)


@pytest.mark.parametrize("alpha", ["0.3", "1"])
def test_the_profile_at_t_100_agrees_with_samples(alpha):
    law, sites, size = hl.TASEP(alpha).at(100), [1, 2, 10, 11, 30, 50, 70, 90, 100], 20_000
    seen = Counter(site for x in law.sample(size, seed=3) for site in x)
    for site, density in zip(sites, law.density(sites, digits=6).to_numpy().density, strict=True):
        assert abs(seen[site] - size * density) < 4 * (size * density * (1 - density)) ** 0.5


def test_a_seed_gives_the_same_samples_on_any_threads():
    law, runs = hl.ASEP(1, 0.5, 0.2).at(5, (4, 1)), []
    for threads in (1, 2, 5):
        hl.set_threads(threads)
        runs.append(law.sample(1000, seed=11))
    assert runs[0] == runs[1] == runs[2] != law.sample(1000, seed=12)
    assert law.sample(10, seed=11) == runs[0][:10]
    assert law.sample(100) != law.sample(100)
    assert law.sample(0) == []


def test_a_trajectory_only_moves_right_in_tasep():
    sites = hl.TASEP(1).at(20, (3,)).trajectory(50, seed=1).to_numpy()
    assert sites.shape[0] == 51
    assert [tuple(sites[-1])] == hl.TASEP(1).at(20, (3,)).sample(1, seed=1)
    assert list(sites[0]) == [3] + [0] * (sites.shape[1] - 1)
    assert (np.diff(sites, axis=0) >= 0).all()


DATA = Path(__file__).parents[1] / "data"


@pytest.mark.parametrize("row", json.loads((DATA / "seeded_samples.json").read_text()))
def test_seeds_give_the_samples_of_the_first_release(row):
    law = hl.ASEP(row["alpha"], row["q"], row["gamma"]).at(row["t"], row["initial"])
    assert law.sample(row["size"], row["seed"])[-4:] == [tuple(x) for x in row["last_samples"]]
    assert law.trajectory(3, row["seed"]).configurations == tuple(tuple(x) for x in row["trajectory"])


@pytest.mark.parametrize(
    ("law", "sites", "seen"),
    [
        (hl.TASEP(1).at(60), [1, 9], ([19, 17, 20], [20, 14], 1274)),
        (hl.ASEP("7/2", "1/3", "5/4").at(12, range(2, 41, 2)), [2, 20], ([4, 1, 2], [22, 14], 747)),
        (hl.ASEP(1, "1/2", "1/5").at(70, hl.Periodic(3, first=1)), [5, 2000], ([12, 11, 12], [9, -659], 24548)),
        (hl.TASEP("1/2").at(100, hl.Bernoulli("3/10")), [1, 30, 5000], ([27, 26, 25], [25, 14, -1528], 27794)),
        (hl.ASEP(2, "3/2").at(9, hl.Bernoulli("1/50")), [400], ([3, 2, 3], [-9], 176)),
    ],
    ids=range(5),
)
def test_seeds_give_the_statistics_of_the_second_release(law, sites, seen):
    run = law.simulate(3, sites, seed=5)
    assert (run.entered.tolist(), run.heights[-1].tolist(), run.jumps) == seen


def test_the_statistics_are_those_of_the_heights():
    run = hl.ASEP(1, "1/2", "1/5").at(6, (9, 4, 1)).simulate(500, [7, 1, 300, 7, 8, 2, 301, 8], seed=5)
    occupied = run.heights[:, :4] - run.heights[:, 4:]
    assert np.array_equal(run.counts, run.heights[:, 1])
    assert np.array_equal(run.counts, run.entered + 3)
    assert np.allclose([run.density[:4], run.density_error[:4]], [occupied.mean(axis=0), sem(occupied)])
    assert np.allclose([run.mean_height, run.mean_height_error], [run.heights.mean(axis=0), sem(run.heights)])


def test_the_leader_of_a_crowd_walks_freely():
    # A crowd is simulated on the lattice, whose spans end early when the leader reaches their last site.
    sites, size = np.arange(75, 136), 8000
    run = hl.TASEP(1).at(64, range(2, 41, 2)).simulate(size, sites, seed=1)
    seen = np.bincount((run.heights > 0).sum(axis=1), minlength=len(sites) + 1)
    expected = np.diff([0, *poisson.cdf(sites - 41, 64), 1])
    seen, expected = (np.add.reduceat(shares, [0, *range(10, 52, 2)]) for shares in (seen, expected))
    assert chisquare(seen, expected * size).pvalue > 1e-3


@pytest.mark.parametrize("model", [hl.ASEP("7/2", "1/3", "5/4"), hl.ASEP("1/2", "3/2", 4)], ids=str)
def test_the_lattice_and_gillespies_method_agree(model):
    law, sites, size = model.at(12, range(2, 41, 2)), [1, 2, 20, 42], 5000
    run, samples = law.simulate(size, sites, seed=1), law.sample(size, seed=2)
    heights = np.array([[sum(particle >= site for particle in x) for site in sites] for x in samples])
    assert (abs(run.mean_height - heights.mean(axis=0)) < 4 * np.hypot(run.mean_height_error, sem(heights))).all()
    assert abs(run.density[0] - np.mean([1 in x for x in samples])) < 4 * 2**0.5 * run.density_error[0]


def assert_follows(values, distribution):
    """A χ² test, with the rarest values taken together until they are expected 20 times."""
    support, pmf = distribution.to_numpy()
    last_rare = np.searchsorted(np.cumsum(np.sort(pmf)) * len(values), 20)
    common = support[np.argsort(pmf)[last_rare + 1 :]]
    # `to_numpy` has spread the tail over the table, which so many samples would notice.
    expected = np.array([float(distribution.probability(value)) for value in common]) * len(values)
    seen = (values[:, None] == common).sum(axis=0)
    assert chisquare([*seen, len(values) - seen.sum()], [*expected, len(values) - expected.sum()]).pvalue > 1e-3


@pytest.mark.parametrize("start", [hl.Periodic(3, first=1), hl.Bernoulli("3/10")], ids=str)
@pytest.mark.parametrize("model", [hl.ASEP("4/5", "3/5", "1/2"), hl.ASEP(2, "3/2")], ids=str)
def test_infinite_starts_against_the_master_equation(model, start):
    # The stretch around the last site is simulated apart from that at the boundary.
    law, sites = model.at("1/8", start), [1, 3, 200]
    run = law.simulate(30_000, sites, seed=2)
    assert np.array_equal(run.entered, run.heights[:, 0])
    for site, heights in zip(sites, run.heights.T, strict=True):
        assert_follows(heights, law.height_distribution(site, digits=3))
    assert (abs(run.density - law.density(sites, digits=3).to_numpy().density) < 4 * run.density_error).all()


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (hl.TASEP("7/10"), ()),
        (hl.TASEP("7/10"), hl.Periodic(2)),
        (hl.TASEP("2/5"), hl.Bernoulli("7/10")),
        (hl.ASEP(1, "1/2"), ()),
        (hl.ASEP("1/2", "1/5", "3/10"), ()),
    ],
    ids=str,
)
def test_the_number_entered_at_t_200_follows_the_exact_law(model, start):
    law = model.at(200, start)
    assert_follows(law.simulate(2000, seed=5).entered, law.entered_distribution(digits=5))


def test_the_profile_at_t_200_follows_the_heat_equation():
    law, sites = hl.ASEP("1/5", 1, 2).at(200, hl.Periodic(2)), [1, 2, 10, 20, 40]
    run = law.simulate(400, sites, seed=6)
    assert (abs(run.density - law.density(sites).to_numpy().density) < 4 * run.density_error).all()


@pytest.mark.parametrize("start", [(), (30, 4, 1), hl.Periodic(2), hl.Bernoulli("1/2")], ids=str)
def test_times_show_the_same_histories(start):
    law, sites, times = hl.TASEP(1).at(100, start), [9, 1, 700], [100, "1/2", 0, 99, 50, 50]
    plain, run = law.simulate(40, sites, seed=1), law.simulate(40, sites, seed=1, times=times)
    assert run.times == tuple(map(Fraction, times))
    assert (plain.times, plain.entered_at.shape, plain.heights_at.shape) == ((), (40, 0), (40, 0, 3))
    assert all(np.array_equal(plain.heights, heights) for heights in (run.heights, run.heights_at[:, 0]))
    assert np.array_equal(plain.density, run.density_at[0])
    assert np.array_equal(run.heights_at[:, :, 1] - run.heights_at[:, 2:3, 1], run.entered_at)
    assert (np.diff(run.heights_at[:, np.argsort(run.times)], axis=1) >= 0).all()
    assert np.array_equal(run.heights_at[:, 4], run.heights_at[:, 5])


@pytest.mark.parametrize("start", [(), hl.Periodic(2), hl.Bernoulli("7/10")], ids=str)
def test_each_time_follows_its_exact_law(start):
    model, times = hl.TASEP("7/10"), ["3/2", 10, 23]
    run = model.at(40, start).simulate(4000, [4], seed=2, times=times)
    for k, time in enumerate(times):
        assert_follows(run.entered_at[:, k], model.at(time, start).entered_distribution(digits=5))
    assert_follows(run.heights_at[:, 0, 0], model.at(times[0], start).height_distribution(4, digits=5))


@pytest.mark.parametrize("start", [(40,), range(2, 41, 2)], ids=["gillespie", "lattice"])
def test_the_leaders_steps_between_two_times_are_poisson_and_independent(start):
    # The first span of the lattice lasts until 16, unless the leader ends it early by its 24th step.
    times, size = [0, 5, 13, 15.5, 17], 20_000
    run = hl.TASEP(1).at(20, start).simulate(size, range(41, 91), seed=4, times=times)
    steps = np.diff((run.heights_at > 0).sum(axis=2), axis=1)
    for made, mean in [*zip(steps.T, np.diff(times), strict=True), (steps[:, :3].sum(axis=1), 15.5)]:
        cuts = np.arange(poisson.ppf(0.002, mean), poisson.isf(0.002, mean))
        seen = np.bincount(np.searchsorted(cuts, made), minlength=len(cuts) + 1)
        assert chisquare(seen, np.diff([0, *poisson.cdf(cuts, mean), 1]) * size).pvalue > 1e-3
    assert abs(np.corrcoef(steps.T) - np.eye(4)).max() < 4 / size**0.5


def test_times_are_stored_and_shown():
    law = hl.ASEP(1, "1/2").at(5, hl.Periodic(2))
    run = law.simulate(50, [3, 1], seed=1, times=[2, 0.5])
    assert pickle.loads(pickle.dumps(run)) == run != law.simulate(50, [3, 1], seed=1)
    document = hl.from_json(run.to_json())
    assert document["times"] == document["parameters"]["times"] == ["2", "1/2"]
    assert (document["entered_at"], document["heights_at"]) == (run.entered_at.tolist(), run.heights_at.tolist())
    assert "heights_at" not in hl.from_json(run.to_json(samples=False))
    by_site, by_sample, by_time = (run.to_pandas(by) for by in ("site", "sample", "time"))
    assert by_site[["t", "site"]].to_numpy().tolist() == [[t, site] for t in (2, 0.5, 5) for site in (3, 1)]
    assert by_site.density.tolist() == [*run.density_at.flat, *run.density]
    assert by_sample["height_3_at_1/2"].tolist() == run.heights_at[:, 1, 0].tolist()
    assert by_time.covariance[0] == pytest.approx(by_sample.entered_at_2.cov(by_sample.entered))
    assert by_time["mean"].tolist() == [*run.entered_at.mean(axis=0), run.entered.mean()]


def test_a_simulation_of_the_second_release_opens():
    stored = pickle.loads((DATA / "0.2.0/results.pickle").read_bytes())["simulation"]
    assert stored == hl.ASEP(1, "1/2").at(5, hl.Bernoulli("1/2")).simulate(20, sites=[1, 3], seed=1)
    assert (vars(stored)["times"], stored.heights_at.shape) == ((), (20, 0, 2))


def test_an_unseeded_run_keeps_its_seed():
    law = hl.ASEP(1, "1/2").at(10, hl.Bernoulli("1/2"))
    run = law.simulate(300, [1, 5])
    for threads in (1, 3):
        hl.set_threads(threads)
        assert law.simulate(300, [1, 5], run.seed) == run
    assert law.simulate(300, [1, 5]).seed != run.seed
    finite = hl.ASEP(1, "1/2").at(10)
    for frames in (7, None):
        trajectory = finite.trajectory(frames)
        assert finite.trajectory(frames, trajectory.seed) == trajectory


@pytest.mark.parametrize(
    "source", [np.random.default_rng, np.random.SeedSequence, np.random.PCG64, np.random.RandomState]
)
def test_numpys_sources_are_seeds(source):
    law = hl.ASEP(1, "1/2").at(10)
    run, trajectory = law.simulate(20, seed=source(7)), law.trajectory(3, source(7))
    assert (
        run == law.simulate(20, seed=source(7)) == law.simulate(20, seed=run.seed) != law.simulate(20, seed=source(8))
    )
    assert law.sample(1, source(7)) == [trajectory.configurations[-1]]
    assert hl.from_json(run.to_json())["parameters"]["seed"] == run.seed == trajectory.seed
    used = source(7)
    assert (law.sample(9, used) == law.sample(9, used)) == (source is np.random.SeedSequence)


def test_every_jump_is_kept():
    law = hl.ASEP(2, "1/2", 1).at(20, (5, 1))
    every, framed = law.trajectory(None, seed=3), law.trajectory(10, seed=3)
    configurations, times = list(every.configurations), every.times
    assert (np.diff([*times, 20]) > 0).all()
    assert all(abs(sum(after) - sum(before)) == 1 for before, after in pairwise(configurations))
    assert {0, 1} <= set(every.jumps.sites)
    last_before = np.searchsorted(times, framed.times, "right") - 1
    assert tuple(every.configurations[k] for k in last_before) == framed.configurations
    for part in (slice(None), slice(3, -2, 5), slice(None, None, -3), slice(4, 4), slice(2, 9, -1)):
        assert every.configurations[part] == tuple(configurations[part])
    assert every.to_numpy()[-1].tolist()[: len(configurations[-1])] == list(law.sample(1, seed=3)[0])
    assert pickle.loads(pickle.dumps(every)) == every
    assert len(every.plot().lines) == every.to_numpy().shape[1]
    with pytest.raises(AttributeError, match="frames=None, seed=3"):
        _ = framed.jumps


def test_a_trajectory_of_the_first_release_opens():
    stored = pickle.loads((DATA / "0.1.0/trajectory.pickle").read_bytes())
    assert stored == hl.ASEP("4/5", "3/5", "1/2").at(6, (7, 3, 1)).trajectory(3, seed=7)
    assert stored.seed is None


def test_a_simulation_is_stored_and_shown():
    run = hl.ASEP(1, "1/2").at(5, hl.Periodic(2)).simulate(200, [3, 1, 2], seed=2**70)
    assert pickle.loads(pickle.dumps(run)) == run
    document = hl.from_json(run.to_json())
    assert (document["parameters"]["seed"], document["heights"]) == (2**70, run.heights.tolist())
    assert "heights" not in hl.from_json(run.to_json(samples=False))
    assert run.to_pandas().density_error.tolist() == document["density_error"] == run.density_error.tolist()
    assert run.to_pandas(by="sample").height_1.tolist() == run.entered.tolist()
    for quantity, errors in (("density", run.density_error), ("height", run.mean_height_error)):
        bars = run.plot(quantity=quantity).containers[0].lines[2][0].get_segments()
        assert np.allclose([(top - bottom) / 2 for (_, bottom), (_, top) in bars], errors[[1, 2, 0]])
    assert run.plot(quantity="entered", ls="-").lines[0].get_ydata().sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("law", "entered"),
    [
        (hl.TASEP(1).at(0, hl.Bernoulli("1/2")), 0),
        (hl.TASEP(1).at(50, hl.Bernoulli(1)), 0),
        (hl.TASEP("1e400").at("1e-300"), 1),
        (hl.ASEP(0, "1e70", "1e70").at(1, (30, 2)), -2),
        (hl.ASEP(0, "1e70", "1e70").at(1, range(2, 200, 2)), -99),
        (hl.ASEP("1e30", "1e70").at(1, range(2, 200, 2)), 0),
    ],
    ids=range(6),
)
def test_extreme_laws(law, entered):
    assert set(law.simulate(20, 10**6).entered) == {entered}


def test_one_history_has_no_error():
    run = hl.TASEP(1).at(1).simulate(1, [1])
    assert np.isnan(run.density_error).all()
    assert hl.from_json(run.to_json())["density_error"] == [None]


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda law: law.simulate(0), ValueError, "size must be positive"),
        (lambda law: law.simulate(5, [0]), ValueError, "site must be positive"),
        (lambda law: law.simulate(5, seed=-1), ValueError, "seed must not be negative"),
        (lambda law: law.simulate(5, times=[1, 201]), ValueError, "past t = 200"),
        (lambda law: law.simulate(5, times=-1), ValueError, "times must not be negative"),
        (lambda law: law.simulate(10**7, times=range(200)), hl.LimitError, "memory"),
        (lambda law: law.simulate(10**30), hl.LimitError, "memory"),
        (lambda law: law.simulate(10**6, range(1, 10**4)), hl.LimitError, "memory"),
        (lambda law: law.simulate(10**8), hl.LimitError, "work"),
        (lambda law: law.simulate(2).plot(quantity="height"), ValueError, "needs sites"),
        (lambda law: law.simulate(2).counts, AttributeError, "use entered"),
        (lambda law: law.trajectory(), ValueError, "simulate"),
    ],
)
def test_bad_calls_name_their_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call(hl.TASEP(1).at(200, hl.Periodic(2)))


def test_a_long_simulation_warns_before_it_starts():
    hl.set_threads(1)
    with warnings.catch_warnings():
        warnings.simplefilter("error", hl.CostWarning)
        with pytest.raises(hl.CostWarning, match="fewer samples"):
            hl.TASEP(1).at(10**4).simulate(20_000)
