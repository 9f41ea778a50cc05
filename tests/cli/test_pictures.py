"""What the command's pictures show."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure


@pytest.fixture
def picture(run, monkeypatch):
    """Runs a command line, and gives the figure that it would save."""
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, _path: figures.append(figure))

    def figure_of(line):
        run(f"{line} --plot picture.png")
        return figures.pop()

    return figure_of


def points_in_view(axes):
    points = [point for line in axes.lines for point in line.get_xydata()]
    points += [(bar.get_center()[0], bar.get_y() + bar.get_height()) for bar in axes.patches]
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    return sum(left <= x <= right and bottom <= y <= top for x, y in points)


@pytest.mark.parametrize(
    ("line", "least"),
    [
        ("count --alpha 1 -t 500", 150),
        ("count --alpha 1 -t 5", 8),
        ("count --equals 0 --alpha 1 -t 1000..1003", 4),
        ("density 1,101,..,301 --alpha 1 -t 1", 4),
        ("density 1..3 --alpha 0 -t 1", 3),
        ("height 4 --alpha 1/5 -t 1..3 --initial periodic:2 --digits 3", 3),
        ("simulate 50 --alpha 1 -t 5 --sites 1..3 --seed 1", 3),
        ("limit --alpha 1/2 -t 100", 50),
    ],
)
def test_a_logarithmic_picture_is_never_empty(picture, line, least):
    assert all(points_in_view(axes) >= least for axes in picture(f"{line} --log").axes)


@pytest.mark.parametrize("flag", ["", "--log"])
def test_values_below_floats_are_drawn_by_their_exponents(picture, flag):
    (line,) = picture(f"count --equals 0 --alpha 1 -t 2000 1000 {flag}").axes[0].lines
    assert line.get_xydata() == pytest.approx(np.array([[t, -t / math.log(10)] for t in (1000, 2000)]))


@pytest.mark.parametrize(
    ("line", "label"),
    [
        ("height 100 -t 200 --digits 3", "Tracy–Widom GUE"),
        ("density 1..9 -t 5 --digits 3", "hydrodynamic limit"),
        ("density 1..9 -t 5 --digits 3 --log", "hydrodynamic limit"),
        ("simulate 20 -t 5 --q 1/2 --sites 1..9", "hydrodynamic limit"),
        ("simulate 20 -t 5 --q 1", "Gaussian"),
    ],
)
def test_the_limit_is_drawn_too(picture, line, label):
    (axes,) = picture(f"{line} --alpha 1 --with-limit").axes
    assert [text.get_text() for text in axes.get_legend().texts] == [label]


def test_a_curve_for_each_rate_against_logarithmic_time(picture):
    figure = picture("probability '()' --alpha 1 2 -t 1 10 --log-time")
    (axes,), (legend,) = figure.axes, figure.legends
    assert (axes.get_xscale(), axes.get_yscale(), axes.get_xlabel()) == ("log", "linear", "t")
    assert [text.get_text() for text in legend.texts] == ["α = 1", "α = 2"]
    assert axes.lines[1].get_ydata() == pytest.approx(np.exp([-2, -20]))


def test_the_last_parameter_that_varies_goes_across(picture):
    def across(line):
        axes = picture(line).axes[-1]
        return axes.get_xlabel(), axes.get_title()

    assert across("probability '()' --alpha 1 2 -t 3") == ("α", "t = 3")
    assert across("density 1 2 --alpha 1 -t 1 2") == ("site", "α = 1")
    assert across("density 1 --alpha 1 -t 1 2") == across("density 1 2 --alpha 1 -t 1 2 --log-time") == ("t", "α = 1")
