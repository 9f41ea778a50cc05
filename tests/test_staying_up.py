"""Interrupts, threads, forks and limits. The timeouts only catch hangs; benches/ measures how soon a call stops."""

import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import halfline as hl


def run(script):
    # A process that a script starts in the background ignores SIGINT until it installs a handler.
    prelude = (
        "import os, signal, threading, numpy as np, halfline as hl\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    )
    done = subprocess.run(
        [sys.executable, "-c", prelude + textwrap.dedent(script)],
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_ctrl_c_stops_calls_that_would_take_many_minutes():
    script = """
        hl.set_limits(memory=2**34, work=1e18)
        import warnings
        warnings.simplefilter("ignore", hl.CostWarning)
        calls = [
            lambda: hl.TASEP(1).at(20_000).density(range(1, 20_000)),
            lambda: hl.ASEP(0, 0.5).at(10**4, (1,)).probability((9,), digits=3000),
            lambda: hl.ASEP(1, 0.5).at(1).probability(range(1, 6), method="contour"),
            lambda: hl.TASEP(1).at(10**6).sample(4),
            lambda: hl.bethe.eigenfunction([1], range(3, 15), alpha=1, q=2, literal=True),
            lambda: hl.residue_sum("1/3", {0: -10**6, "1/7": -10**5}),
        ]
        for call in calls:
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
            try:
                call()
            except KeyboardInterrupt:
                print(hl.TASEP(1).at(1).probability((), digits=3))
    """
    assert run(script) == ["0.368"] * 6


def test_other_threads_run_during_a_call():
    """Each tick needs the GIL, and the simulation is one call into the core."""
    worker, ticks = threading.Thread(target=hl.TASEP(1).at(2000).sample, args=(20,)), 0
    worker.start()
    while worker.is_alive():
        worker.join(0.001)
        ticks += 1
    assert ticks > 10


def test_results_do_not_depend_on_threads():
    def everything(_):
        return (
            hl.TASEP(0.7).at(120).count_distribution(),
            hl.ASEP(1, 0.5).at(1).density([1, 2]),
            hl.TASEP(1).at(9).density([4]),
        )

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(everything, range(8)))
    hl.set_threads(1)
    assert results == [everything(0)] * 8


def test_a_forked_child_works():
    script = """
        law = hl.TASEP(1).at(100)
        expected = law.count_distribution()
        if not (child := os.fork()):
            os._exit(law.count_distribution() != expected)
        print(os.waitpid(child, 0)[1], law.count_distribution() == expected)
    """
    assert run(script) == ["0", "True"]


def test_a_progress_bar_leaves_the_process_as_it_was():
    script = """
        import contextlib, io, multiprocessing
        hl.set_progress(True)
        hl.progress._QUIET_SECONDS = 0
        with contextlib.redirect_stderr(io.StringIO()) as bar:
            hl.sweep("count_probability", 1, alpha=1, t=[1, 2])
        multiprocessing.set_start_method("spawn")
        print("halfline:" in bar.getvalue(), threading.active_count())
    """
    assert run(script) == ["True", "1"]


def test_limits_are_met_before_memory_runs_out():
    script = """
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
        model, law = hl.TASEP(1), hl.TASEP(1).at(1)
        calls = [
            lambda: model.at(10**12),
            lambda: model.at("1e999999999"),
            lambda: law.probability((1,), digits=10**11),
            lambda: law.probability((10**18,)),
            lambda: law.probability(range(1, 10**12)),
            lambda: law.probability(range(1, 9000)),
            lambda: law.density(range(1, 10**18)),
            lambda: law.sample(10**12),
            lambda: law.survival({1: 10**6}, given_count=1, method="fredholm"),
            lambda: model.at(10**6).count_distribution(method="pfaffian"),
            lambda: model.at(10**7).count_distribution(digits=10**5),
            lambda: model.at(10**5).height_distribution(10, digits=10**4),
            lambda: model.at(10**4, hl.Periodic(3)).entered_distribution(),
            lambda: model.at(10**6).density(range(1, 10**6, 20)),
            lambda: model.at(10**7).position_distribution(10**4),
            lambda: model.at(10**4).height_covariance(1, 100),
            lambda: model.at(50).occupation(dict.fromkeys(range(1, 200, 5), 0)),
            lambda: hl.ASEP(1, 0.5).at(15_000).count_distribution(),
            lambda: model.at(10**6).height_distribution(10**4, digits=1).probability(10**5),
            lambda: hl.ASEP(1, 0.5).at(15_000).density([1]),
            lambda: hl.ASEP(1, 0.5).at(1).probability(range(1, 30), method="contour"),
            lambda: hl.bethe.eigenfunction(range(1, 41), range(3, 43), alpha=1, q=2),
            lambda: hl.pfaffian(np.broadcast_to(0.0, (10**6, 10**6))),
            lambda: hl.pfaffian(np.broadcast_to(0, (10**4, 10**4))),
            lambda: hl.pfaffian(np.broadcast_to(0, (10**10, 2, 2))),
            lambda: hl.pfaffian(np.zeros((10**10, 0, 0))),
            lambda: hl.pfaffian(np.zeros((600, 600), int), digits=10**5),
            lambda: hl.kernels.Psi(range(1, 10**5), range(1, 10**5), t=1, alpha=1),
            lambda: hl.kernels.p(1, range(1, 10**6), t=1, alpha=1, digits=10**5),
        ]
        for number, call in enumerate(calls):
            try:
                call()
                print(number)
            except hl.LimitError as error:
                assert "set_limits" in str(error)
    """
    assert run(script) == []


@pytest.mark.parametrize(
    ("quantity", "limit"),
    [
        (lambda law: law.height_distribution(5), "work|memory"),
        (lambda law: law.count_probability(2500, method="pfaffian"), "memory"),
    ],
)
def test_an_elimination_past_the_limit_is_refused_before_its_kernel_is_built(monkeypatch, quantity, limit):
    monkeypatch.delattr("halfline.routes.paper.schutz.Kernel")
    with pytest.raises(hl.LimitError, match=limit):
        quantity(hl.TASEP(1).at(10**4, (4, 2)))


def test_a_value_that_no_limit_would_reach_says_so():
    with pytest.raises(hl.PrecisionError, match="floor"):
        hl.TASEP(1).at(1).height_distribution(2).probability(10**8)


def test_limits_can_be_raised_and_restored():
    before = hl.set_limits(sites=10)
    with pytest.raises(hl.LimitError, match="limit of 10 on sites"):
        hl.TASEP(1).at(1, (11,))
    hl.set_limits(before, sites=2e6)
    assert hl.TASEP(0).at(1, (2 * 10**6,)).probability((2 * 10**6,)) > 0.36
    with pytest.raises(ValueError, match="between 1 and"):
        hl.set_limits(digits=float("nan"))
    with pytest.raises(ValueError, match="threads"):
        hl.set_threads(0)
