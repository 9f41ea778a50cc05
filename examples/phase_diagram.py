"""Draws TASEP's phase diagram in the entry rate and the density of a Bernoulli start, from exact laws.

Usage: python examples/phase_diagram.py FILE [TIME]. It needs matplotlib.
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import halfline as hl

CELLS = 32
GRID = (np.arange(CELLS) + 0.5) / CELLS
PHASES = {"limited by\nthe boundary": (0.2, 0.3), "limited by\nthe start": (0.7, 0.8), "largest\ncurrent": (0.75, 0.25)}


def current_and_skewness(alpha: float, density: float, t: int) -> tuple[float, float]:
    entered = hl.TASEP(alpha).at(t, hl.Bernoulli(density)).entered_distribution(digits=4)
    return float(entered.mean()) / t, -float(entered.skew())


def draw(t: int) -> Figure:
    values = np.array([[current_and_skewness(alpha, density, t) for alpha in GRID] for density in GRID])
    figure = Figure(figsize=(9.5, 4.2), layout="constrained", dpi=110)
    left, right = figure.subplots(1, 2, sharey=True)
    panels = [(left, "mean current", "YlGnBu"), (right, "skewness of −(number entered)", "RdBu_r")]
    for (ax, name, colors), grid in zip(panels, np.moveaxis(values, -1, 0), strict=True):
        limits = {"vmin": 0} if ax is left else {"vmin": -0.4, "vmax": 0.4}
        figure.colorbar(ax.pcolormesh(GRID, GRID, grid, cmap=colors, rasterized=True, **limits), label=name)
        ax.plot([0.5, 0.5, 1], [0, 0.5, 0.5], color="black", linewidth=1)
        ax.plot([0, 0.5], [1, 0.5], color="black", linewidth=1, linestyle="--")
        ax.set(xlabel="entry rate α", aspect="equal")
    for name, place in PHASES.items():
        left.text(*place, name, ha="center", va="center", bbox={"facecolor": "white", "alpha": 0.85, "linewidth": 0})
    left.set_ylabel("initial density r")
    figure.suptitle(f"TASEP from a Bernoulli start at t = {t:,}")
    return figure


if __name__ == "__main__":
    draw(int(sys.argv[2]) if len(sys.argv) > 2 else 1000).savefig(sys.argv[1])
