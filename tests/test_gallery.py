"""The gallery's scripts run, and their exact values lie on the curves that they draw beside them."""

import runpy
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


def script(name):
    return runpy.run_path(str(EXAMPLES / f"{name}.py"))


def test_the_rate_of_large_deviations():
    t = 2000
    # The rate leaves out a prefactor, which is a power of t.
    prefactor = 2 * np.log(t) / t
    lines = script("large_deviations")["draw"](t).axes[0].lines
    for curve, dots in zip(lines[::2], lines[1::2], strict=True):
        assert dots.get_ydata() == pytest.approx(np.interp(dots.get_xdata(), *curve.get_data()), abs=prefactor)


def test_the_profile_nears_its_limit():
    for ax in script("density_profile")["draw"](32).axes:
        *profiles, limit = ax.lines
        errors = [np.abs(dots.get_ydata() - np.interp(dots.get_xdata(), *limit.get_data())).mean() for dots in profiles]
        assert errors[0] > errors[1] > errors[2]


@pytest.mark.parametrize(("alpha", "density", "current"), [(0.2, 0.3, 0.16), (0.7, 0.9, 0.09), (0.8, 0.2, 0.25)])
def test_the_current_in_each_phase(alpha, density, current):
    found, _ = script("phase_diagram")["current_and_skewness"](alpha, density, 4000)
    assert found == pytest.approx(current, abs=0.005)


def test_the_heights_lie_on_their_limits():
    for ax in script("crossover")["draw"](1000).axes:
        for curve, dots in zip(ax.lines[::2], ax.lines[1::2], strict=True):
            assert dots.get_ydata() == pytest.approx(np.interp(dots.get_xdata(), *curve.get_data()), abs=0.025)
