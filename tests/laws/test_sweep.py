import math
import multiprocessing
import os
import pickle
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas
import pytest
from distributed import Client, LocalCluster

import halfline as hl

GRID = {"alpha": ["3/10", 0.5, 1], "t": [2, 5, 10, 20]}


def test_a_grid_in_order_with_a_failed_point():
    with ThreadPoolExecutor(3) as pool, pytest.warns(UserWarning, match="2 of 6 points failed"):
        points = hl.sweep("probability", (2,), alpha=[1, -1, 2], q=[0, 0.5], t=1, initial=[1], executor=pool, digits=20)
    assert [(point.alpha, point.q) for point in points] == [(a, q) for a in (1, -1, 2) for q in (0, 0.5)]
    assert [point.error is None for point in points] == [True, True, False, False, True, True]
    assert "alpha must not be negative" in points[2].error
    assert points[5].value == hl.ASEP(2, 0.5).at(1, [1]).probability((2,), digits=20)


def test_pandas_keeps_the_values_whole():
    frame = pandas.DataFrame(hl.sweep("count_distribution", alpha=1, t=[1, 2]))
    assert list(frame.t) == [1, 2]
    assert frame.value[1] == hl.TASEP(1).at(2).count_distribution()


def test_a_float32_series_gives_the_rates_of_its_array():
    series = pandas.Series([0.1, 0.7], dtype="float32")
    expected = [hl.TASEP(alpha).at(alpha).count_probability(1) for alpha in ("1/10", "7/10")]
    for values in (series, series.to_numpy(), pandas.Index(series)):
        points = hl.sweep("count_probability", 1, alpha=values, t=values)
        assert [point.value for point in points[::3]] == expected
        assert list(points.to_pandas().alpha[::3]) == [0.1, 0.7]


def test_the_start_varies():
    starts = [(), [2, 4], hl.Periodic(2), hl.Bernoulli("3/10")]
    points = hl.sweep("entered_probability", 1, alpha=1, t=[1, 2], initial=starts)
    assert [point.value for point in points] == [
        hl.TASEP(1).at(t, start).entered_probability(1) for start in starts for t in (1, 2)
    ]
    assert list(points.to_pandas().initial[::2]) == ["empty", "(4, 2)", "Periodic(2)", "Bernoulli('3/10')"]
    for given, start in [([2, 4], (4, 2)), (iter((2, 4)), (4, 2)), (hl.Periodic(2), hl.Periodic(2))]:
        assert [point.initial for point in hl.sweep("entered_probability", 1, alpha=1, t=1, initial=given)] == [start]


def test_the_arguments_vary():
    law = hl.TASEP(1).at(2)
    expected = [({"site": site}, law.height_distribution(site, digits=5)) for site in (1, 3)]
    for points in (
        hl.sweep("height_distribution", [1, 3], alpha=1, t=2, digits=5),
        hl.sweep("height_distribution", site=[1, 3], alpha=1, t=2, digits=5),
        hl.sweep(hl.Law.height_distribution, vary={"site": [1, 3]}, alpha=1, t=2, digits=5),
    ):
        assert [(point.arguments, point.value) for point in points] == expected
    assert [point.value for point in hl.sweep("density", [1, 3], alpha=1, t=2)] == [law.density([1, 3])]


def test_points_stay_tuples_of_six_and_pickle_whole():
    points = hl.sweep("count_probability", count=[2, 3], alpha=1, t=2, initial=[[1], [2]])
    again = pickle.loads(pickle.dumps(points))
    assert (again, again.axes, repr(again)) == (points, ("initial", "count"), repr(points))
    assert tuple(again[3]) == (1, 0, 0, 2, hl.TASEP(1).at(2, [2]).count_probability(3), None)
    assert repr(again[3]).endswith("error=None, initial=(2,), count=3)")


def test_a_frame_is_numeric_and_plots():
    with pytest.warns(UserWarning, match="3 of 6"):
        frame = hl.sweep("count_distribution", alpha=["3/10", -1], t=[0, "1/2", 2]).to_pandas()
    law = hl.TASEP(0.3).at(2).count_distribution()
    assert list(frame) == ["alpha", "t", "mean", "variance", "skewness", "kurtosis", "error"]
    assert list(frame.iloc[2, :6]) == [0.3, 2, *map(float, (law.mean(), law.var(), law.skew(), law.kurtosis()))]
    assert list(frame.skewness.isna()) == [True, False, False, True, True, True]
    assert list(frame.error.notna()) == [False] * 3 + [True] * 3
    (line,) = hl.sweep("count_probability", 0, alpha=1, t=["1/2", 1]).to_pandas().plot(x="t").lines
    assert line.get_xydata().ravel() == pytest.approx([0.5, math.exp(-0.5), 1, math.exp(-1)])


def test_the_parameters_of_a_start_are_numbers():
    starts = [hl.Bernoulli("1/2"), hl.Bernoulli("1/10"), hl.Periodic(3, first=1), (4, 2)]
    frame = hl.sweep("entered_probability", 0, alpha=1, t=1, initial=starts).to_pandas()
    assert list(frame) == [
        "initial",
        "initial_count",
        "initial_period",
        "initial_first",
        "initial_density",
        "t",
        "value",
    ]
    assert frame.iloc[:, 1:5].fillna(-1).to_numpy().tolist() == [
        [-1, -1, -1, 0.5],
        [-1, -1, -1, 0.1],
        [-1, 3, 1, -1],
        [2, -1, -1, -1],
    ]


def test_a_frame_outlives_moments_that_fail(monkeypatch):
    points, kurtosis = hl.sweep("count_distribution", alpha=1, t=[1, 2, 3]), hl.Distribution.kurtosis

    def failing(law):
        if law is points[1].value:
            raise hl.PrecisionError("no digit")
        return kurtosis(law)

    monkeypatch.setattr(hl.Distribution, "kurtosis", failing)
    frame = points.to_pandas()
    assert list(frame["mean"].isna()) == list(frame.error.notna()) == [False, True, False]
    assert (frame.t[1], frame.error[1]) == (2, "PrecisionError: no digit")


def test_a_generator_gives_each_point_a_seed_of_its_own_on_any_executor():
    def runs(executor):
        return hl.sweep("simulate", 5, alpha=1, t=[3, 3], seed=np.random.default_rng(7), executor=executor)

    class Copying(ThreadPoolExecutor):
        def submit(self, *call):
            return super().submit(*pickle.loads(pickle.dumps(call)))

    with Copying(2) as pool:
        first, second = points = runs(pool)
    assert points == runs(None)
    assert first.value.seed == first.arguments["seed"] != second.value.seed


def test_a_frame_of_each_kind_of_value():
    def frame(quantity, *args):
        return hl.sweep(quantity, *args, alpha=1, t=[1, 2]).to_pandas()

    density = float(hl.TASEP(1).at(2).density(3)[0])
    assert frame("density", [1, 3]).iloc[3].to_dict() == {"t": 2, "site": 3, "density": density}
    assert list(frame("simulate", 10)) == ["t", "mean", "mean_error", "variance"]
    assert list(frame("limit")) == ["t", "law", "centre", "scale"]
    assert frame(lambda law: {"half": law.t / 2, "name": "7"}).iloc[0].to_dict() == {"t": 1, "half": 0.5, "name": "7"}
    assert list(frame(lambda law: (law.t, None))) == ["t", "value_0", "value_1"]
    with pytest.raises(ValueError, match="rename"):
        frame(lambda law: {"t": 0})


def test_processes_get_the_limits():
    hl.set_limits(time=10)
    with (
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool,
        pytest.warns(UserWarning, match="LimitError"),
    ):
        points = hl.sweep("count_distribution", alpha=1, t=[5, 20], executor=pool)
    assert points[0].value == hl.TASEP(1).at(5).count_distribution()


def test_dask_survives_a_killed_worker(tmp_path):
    marker, parent = tmp_path / "killed", os.getpid()

    def quantity(law):
        if os.getpid() != parent and (law.model.alpha, law.t) == (0.5, 10) and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return law.count_distribution()

    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": None,
        "local_directory": tmp_path,
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        points = hl.sweep(quantity, **GRID, executor=client.get_executor())
        assert hl.sweep("count_probability", 1, **GRID, executor=client) == hl.sweep("count_probability", 1, **GRID)
    assert marker.exists()
    assert points == hl.sweep(quantity, **GRID)


def test_a_mistake_in_the_call_is_raised_at_once():
    with pytest.raises(ValueError, match="method of Law"):
        hl.sweep("mean", alpha=1, t=1)
    with pytest.raises(TypeError, match="Executor"):
        hl.sweep("count_distribution", alpha=1, t=1, executor=4)
    with pytest.raises(ValueError, match="needs no vary"):
        hl.sweep("count_distribution", alpha=1, t=1, vary={"q": [0, 1]})
    with pytest.raises(ValueError, match="both"):
        hl.sweep("height_distribution", 1, alpha=1, t=1, vary={"site": [1, 2]})
    with pytest.raises(TypeError, match="initial must be a sequence"):
        hl.sweep("count_distribution", alpha=1, t=1, initial=[2, hl.Periodic(2)])
