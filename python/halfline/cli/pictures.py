"""The picture of `--plot`."""

from argparse import Namespace
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from halfline.balls.ball import Ball
from halfline.cli.columns import Columns
from halfline.results import plotting

_SYMBOLS = {"alpha": "α", "q": "q", "gamma": "γ", "t": "t", "site": "site"}
"""The columns that say where a row belongs."""
_DRAWN = ("density", "mean", "variance", "probability", "covariance", "centre", "scale")
_MOST_COLOURS = 10
"""More curves than matplotlib has colours for are shaded in their order."""
_MOST_LEGEND_ENTRIES = 16


def empty_figure(given: Namespace, has_picture: bool, has_times: bool = False) -> Any:
    """A figure, or None if none is asked for. Whatever would stop it is found here, before any long computation."""
    if given.plot is None:
        for name in ("log", "log_time", "with_limit"):
            if getattr(given, name):
                raise ValueError(f"--{name.replace('_', '-')} is about the picture; add --plot FILE")
        return None
    if not has_picture:
        raise ValueError("--plot has nothing to draw, since this is one number; give several times, as in --time 1..10")
    if given.log_time and not has_times:
        raise ValueError("--log-time needs several times, not all 0, as in --time 1,10,100,..,1e4")
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise ImportError(plotting.MISSING) from error
    figure, path = Figure(layout="constrained", dpi=150), Path(given.plot)
    if path.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise ValueError(f"--plot needs a file with a suffix such as .png, .pdf or .svg, not {given.plot!r}")
    if not path.parent.is_dir():
        raise ValueError(f"--plot: the folder {str(path.parent)!r} does not exist")
    return figure


def caption(parameters: Mapping[str, Any]) -> str:
    """Such as `α = 0.7, t = 10`."""
    return ", ".join(f"{_SYMBOLS[name]} = {Ball(value):g}" for name, value in parameters.items())


def _curves(columns: Columns, across: str, others: list[str]) -> dict[str, list[int]]:
    """The rows of each curve from left to right, by the caption of what tells it from the other curves."""
    rows: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for row in sorted(range(len(columns[across])), key=columns[across].__getitem__):
        rows[tuple(columns[name][row] for name in others)].append(row)
    return {caption(dict(zip(others, place, strict=True))): rows[place] for place in sorted(rows)}


def draw_columns(figure: Any, columns: Columns, given: Namespace) -> None:
    """A panel for each quantity, against the last parameter that varies, with a curve for each value of the others."""
    from matplotlib import colormaps

    parameters = [name for name in _SYMBOLS if name in columns]
    varying = [name for name in parameters if len(set(columns[name])) > 1]
    across = "t" if given.log_time else (varying or parameters)[-1]
    curves = _curves(columns, across, [name for name in parameters if name != across])
    styles: list[dict[str, Any]] = [{"marker": ".", "label": label} for label in curves]
    for place, style in enumerate(styles if len(styles) > _MOST_COLOURS else ()):
        style["color"] = colormaps["viridis"](place / len(styles))
    drawn = [name for name in _DRAWN if name in columns]
    for name, axes in zip(drawn, figure.subplots(len(drawn), sharex=True, squeeze=False)[:, 0], strict=True):
        points = [([columns[across][k] for k in rows], [columns[name][k] for k in rows]) for rows in curves.values()]
        plotting.lines(axes, [(*curve, style) for curve, style in zip(points, styles, strict=True)], given.log)
        axes.set_ylabel(name)
    axes.set_xlabel(_SYMBOLS[across])
    if given.log_time:
        axes.set_xscale("log", nonpositive="mask")
    elif across == "site":
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    if len(parameters) > 1:
        named = axes.lines[:: 1 + (len(curves) - 1) // _MOST_LEGEND_ENTRIES]
        figure.legend(handles=list(named), loc="outside right center", fontsize="small")
