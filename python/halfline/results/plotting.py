"""Pictures. matplotlib is an extra, and is imported only to draw."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from halfline._core import Window
from halfline.balls.ball import Ball, unwrap

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MISSING = 'plots need matplotlib: pip install matplotlib, or the extra "plot"'
_VISIBLE = 1e-4
"""On a linear axis, bars below this share of the tallest are left outside the view."""
_MOST_SPACED_BARS = 80
"""Gaps between more bars than this would show as stripes."""
_MOST_BARS = 400
"""More values than this are drawn as one outline: bars would be thinner than a pixel, and slow."""
_MOST_STEPS = 4000
_DEEPEST_LOG_AXIS = -200
"""A logarithmic axis that went down further, in powers of 10, would overflow floats in its margins and ticks."""
_POWER = "$10^{{{x:.0f}}}$"
"""The labels of a linear axis that holds exponents instead."""
_CURVE_POINTS = 200
_PROFILE_POINTS = 2000
"""So many make a shock look upright."""


class Curve(NamedTuple):
    across: NDArray[Any]
    upward: NDArray[Any]
    label: str


def _axes(ax: "Axes | None", across: str, upward: str) -> "Axes":
    try:
        from matplotlib.axes import Axes
    except ImportError as error:
        raise ImportError(MISSING) from error
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be matplotlib Axes, not {type(ax).__name__}")
    ax.set(xlabel=across, ylabel=upward)
    return ax


def _labelled(ax: "Axes | None", across: str, upward: str) -> "Axes":
    """Axes with integers across."""
    ax = _axes(ax, across, upward)
    from matplotlib.ticker import MaxNLocator

    ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    return ax


def _styled(style: dict[str, Any], **defaults: Any) -> dict[str, Any]:
    """The user's style over ours, with short names such as `lw` spelled out."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    return defaults | normalize_kwargs(style, Line2D)


def _draw(ax: "Axes", support: NDArray[Any], heights: NDArray[Any], floor: float, style: dict[str, Any]) -> None:
    """Bars up from `floor`, or their outline if they are many."""
    if len(support) <= _MOST_BARS:
        bar_style: dict[str, Any] = {"bottom": floor} if floor else {}
        bar_style |= {"width": 1} if len(support) > _MOST_SPACED_BARS else {}
        ax.bar(support, heights - floor, **bar_style | style)
        return
    starts = np.arange(0, len(support), math.ceil(len(support) / _MOST_STEPS))
    edges = np.append(support[starts], support[-1] + 1) - 0.5
    patch_style: dict[str, Any] = {"baseline": floor, "fill": True}
    patch_style |= {name: value for name, value in style.items() if name not in ("width", "align")}
    ax.stairs(np.maximum.reduceat(heights, starts), edges, **patch_style)


def _bulk(pmf: NDArray[Any], share: float) -> slice:
    """From the first to the last probability that is at least this share of the largest."""
    places = np.flatnonzero((pmf >= share * pmf.max()) & (pmf > 0))
    return slice(places[0], places[-1] + 1)


def limit_curve(limit: Any, support: NDArray[Any]) -> Curve:
    """Points across these values, and the probability that the limit law gives to a value there."""
    centre, scale = float(limit.centre), float(limit.scale)
    points = np.linspace(support[0] - 1, support[-1] + 1, _CURVE_POINTS)
    return Curve(points, limit.law.pdf_floats((centre - points) / scale) / scale, str(limit.law))


def limit_profile(function: Callable[[list[int]], NDArray[Any]], sites: Sequence[int]) -> Curve:
    """A hydrodynamic limit, from the first of these sites to the last."""
    spread = np.linspace(min(sites), max(sites), _PROFILE_POINTS) if len(sites) else np.empty(0)
    points = np.unique(spread.round().astype(np.int64))
    return Curve(points, function(points.tolist()), "hydrodynamic limit")


def draw_limit(ax: "Axes", limit: Curve) -> None:
    """Over what is drawn already. A curve of one point would not show without a marker."""
    marker = "_" if len(limit.across) == 1 else ""
    ax.plot(limit.across, limit.upward, color="black", linewidth=1, marker=marker, label=limit.label, zorder=3)
    ax.legend()


def _has_exponents(ax: "Axes") -> bool:
    return getattr(ax.yaxis.get_major_formatter(), "fmt", "") == _POWER


def is_logarithmic(ax: Any, style: dict[str, Any]) -> bool:
    """Whether `bars` would draw logarithms: if it is told to, or if the axes already hold some."""
    return bool(style.get("log")) or (hasattr(ax, "get_yscale") and (ax.get_yscale() == "log" or _has_exponents(ax)))


def bars(name: str, window: Window, values: range, ax: "Axes | None", style: dict[str, Any], limit: Any) -> "Axes":
    """These values of a window: their bulk on a linear axis, and all of them on a logarithmic one."""
    support, (pmf, log10_pmf) = np.arange(values.start, values.stop), window.arrays(values)
    ax, style = _labelled(ax, name, "probability"), dict(style)
    left, right = ax.get_xlim() if ax.has_data() else (np.inf, -np.inf)
    has_log_axis, has_exponents = ax.get_yscale() == "log", _has_exponents(ax)
    shows_logarithms = is_logarithmic(ax, style)
    style.pop("log", None)
    depth = np.nanmin(log10_pmf)
    shows_exponents = has_exponents or (shows_logarithms and not has_log_axis and depth < _DEEPEST_LOG_AXIS)
    if shows_exponents:
        view, floor = slice(None), min(1.02 * depth, ax.get_ylim()[0] if has_exponents else 0)
        _draw(ax, support, np.nan_to_num(log10_pmf, nan=floor), floor, style)
        ax.yaxis.set_major_formatter(_POWER)
    elif shows_logarithms:
        view = _bulk(pmf, 10.0**_DEEPEST_LOG_AXIS)
        ax.set_yscale("log")
        _draw(ax, support[view], pmf[view], 0, style)
    else:
        view = _bulk(pmf, _VISIBLE)
        drawn = slice(None) if len(support) <= _MOST_BARS else view
        _draw(ax, support[drawn], pmf[drawn], 0, style)
    if limit is not None:
        shown = support[_bulk(pmf, 10.0**_DEEPEST_LOG_AXIS) if shows_logarithms else view]
        points, line, label = limit_curve(limit, shown)
        if shows_logarithms:
            line = np.where(line >= pmf[pmf > 0].min(), line, np.nan)
        draw_limit(ax, Curve(points, np.log10(line) if shows_exponents else line, label))
    ax.set_xlim(min(left, support[view][0] - 1), max(right, support[view][-1] + 1))
    if support[-1] >= 10**4:
        # Long numbers need more room than matplotlib leaves them.
        ax.locator_params(axis="x", nbins=5)
    ax.ticklabel_format(axis="x", useOffset=False, style="plain")
    return ax


def curve(points: NDArray[Any], density: NDArray[Any], ax: "Axes | None", style: dict[str, Any]) -> "Axes":
    """The density of a law on the real line."""
    ax = _axes(ax, "x", "density")
    ax.plot(points, density, **style)
    return ax


def profile(points: Curve, ax: "Axes | None", style: dict[str, Any], limit: Curve | None, errors: Any = None) -> "Axes":
    """Points against the site, with error bars if there are `errors`. The axis runs from 0 to the largest value."""
    sites, values, name = points
    ax, order = _labelled(ax, "site", name), np.argsort(sites)
    style = _styled(style, marker="o", markersize=3)
    if errors is None:
        ax.plot(sites[order], values[order], **style)
    else:
        ax.errorbar(sites[order], values[order], errors[order], **style)
    if len(sites) and ax.get_yscale() == "linear":
        # Unlike a fixed limit, this lets the axis grow with a later profile.
        ax.update_datalim([(sites[0], 0)])
        ax.lines[-1].sticky_edges.y.append(0)  # type: ignore[union-attr, unused-ignore]
        ax.autoscale_view()
    if limit is not None:
        draw_limit(ax, limit)
    return ax


def floats(values: Sequence[Any]) -> NDArray[np.float64]:
    """For a picture, in which a Ball below the range of a float is 0 without a warning."""
    return np.array([float(unwrap(value) if isinstance(value, Ball) else value) for value in values])


def _exponent(value: Any) -> float:
    """The decimal logarithm of a Ball or a number, and NaN unless that is surely positive."""
    if isinstance(value, Ball):
        return unwrap(value).log2_magnitude * math.log10(2) if value > 0 else math.nan
    return math.log10(value) if value > 0 else math.nan


def make_logarithmic(ax: "Axes") -> None:
    """Rescale the lines that are drawn. Negative values get an axis of both signs, and zeros alone a linear one."""
    values = np.concatenate([np.empty(0), *(np.asarray(line.get_ydata(), float) for line in ax.lines)])
    sizes = abs(values[abs(values) > 0])
    if not len(sizes):
        return
    if (values < 0).any():
        ax.set_yscale("symlog", linthresh=max(sizes.min(), _VISIBLE * sizes.max()))
    else:
        # An error bar that reaches 0 runs off the picture, while a curve ends at its last positive value.
        ax.set_yscale("log", nonpositive="clip" if ax.containers else "mask")
    ax.autoscale(axis="y")


def lines(ax: "Axes", curves: Sequence[tuple[Sequence[Any], Sequence[Any], dict[str, Any]]], log: bool) -> None:
    """Curves, each of points across, Balls or numbers upward, and a style. Tiny Balls are drawn by exponent."""
    values = [value for _, upward, _ in curves for value in upward]
    too_deep = [_exponent(value) < _DEEPEST_LOG_AXIS for value in values if value > 0]
    shows_exponents = any(too_deep) and (log or all(too_deep)) and not any(value < 0 for value in values)
    for across, upward, style in curves:
        ax.plot(floats(across), list(map(_exponent, upward)) if shows_exponents else floats(upward), **style)
    if shows_exponents:
        ax.yaxis.set_major_formatter(_POWER)
        ax.locator_params(axis="y", integer=True, min_n_ticks=1)
    elif log:
        make_logarithmic(ax)


def space_time(times: NDArray[Any], sites: NDArray[Any], ax: "Axes | None", style: dict[str, Any]) -> "Axes":
    """One staircase for each column of `sites`, which is NaN while its particle is absent."""
    ax = _labelled(ax, "site", "time")
    ax.plot(sites, times, **_styled(style, color="C0", linewidth=0.8, drawstyle="steps-pre"))
    ax.set_xlim(left=0)
    ax.set_ylim(0, times[-1] or 1)
    return ax
