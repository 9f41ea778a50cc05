"""Draws TASEP's exact height laws at the boundary and at several distances from it, over their limits.

Usage: python examples/crossover.py FILE [TIME]. It needs matplotlib.
"""

import sys

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import halfline as hl

CROSSOVERS = {"α = 1: from GSE to GUE": 1, "α = 1/2: from GOE to GUE": "1/2"}
COLORS = ("#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00")
DISTANCES = (0.1, 0.5, 2)
"""In units of t^(2/3)."""
DOT_SPACING = 0.25


def draw_law(law: hl.Law, site: int, ax: Axes, color: str, name: str) -> None:
    """A curve for the limit and dots for some of the exact probabilities, both as densities of χ."""
    limit, height = law.limit(site), law.height_distribution(site, digits=3)
    centre, scale = float(limit.centre), float(limit.scale)
    values = np.arange(height.ppf(1e-3), height.ppf(1 - 1e-3), max(1, round(DOT_SPACING * scale)))
    chi, density = (centre - values - 0.5) / scale, scale * height.probability(values).astype(float)
    limit.law.plot(ax, color=color, linewidth=1, label=None)
    ax.plot(chi, density, "o", color=color, markersize=3.5, label=f"{name}\n{limit.law}")


def draw(t: int) -> Figure:
    figure = Figure(figsize=(13, 4.4), layout="constrained", dpi=110)
    boundary, *others = figure.subplots(1, 3, sharey=True)
    # The transition has a width of the order t^(−1/3).
    for alpha, color in zip((1, 0.5, round(0.5 - t ** (-1 / 3), 3)), COLORS[::2], strict=True):
        draw_law(hl.TASEP(alpha).at(t), 1, boundary, color, f"α = {alpha}")
    boundary.set(title="Site 1: the phase transition", xlim=(-6.5, 9))
    sites = [1, *(round(distance * t ** (2 / 3)) for distance in DISTANCES), t // 2]
    for ax, (title, alpha) in zip(others, CROSSOVERS.items(), strict=True):
        for site, color in zip(sites, COLORS, strict=True):
            draw_law(hl.TASEP(alpha).at(t), site, ax, color, f"site {site:,}")
        ax.set(title=title, xlim=(-6.2, 4.8))
    for ax in figure.axes:
        ax.set(xlabel="χ = (centre − height) / scale", ylim=(0, 0.47))
        ax.legend(frameon=False, fontsize=8, handletextpad=0.1, loc="upper right", markerfirst=False)
        ax.label_outer()
    figure.suptitle(f"TASEP from the empty line at t = {t:,}: exact height laws (dots) over their limits (curves)")
    return figure


if __name__ == "__main__":
    draw(int(sys.argv[2]) if len(sys.argv) > 2 else 10**6).savefig(sys.argv[1])
