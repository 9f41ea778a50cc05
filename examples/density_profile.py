"""Draws TASEP's exact density from the empty line, over the hydrodynamic profile that it tends to.

Usage: python examples/density_profile.py FILE [TIME]. It needs matplotlib.
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import halfline as hl

SPEEDS = np.linspace(0, 1.4, 281)
COLORS = ("#e69f00", "#009e73", "#0072b2")


def draw(t: int) -> Figure:
    figure = Figure(figsize=(9.5, 3.8), layout="constrained", dpi=110)
    axes = figure.subplots(1, 2, sharey=True)
    for ax, alpha in zip(axes, (0.25, 1), strict=True):
        for time, color in zip((t // 16, t // 4, t), COLORS, strict=True):
            sites = np.arange(1, int(SPEEDS[-1] * time) + 1)
            profile = hl.TASEP(alpha).at(time).density(sites, digits=4)
            ax.plot(sites / time, np.array(profile.density, dtype=float), ".", color=color, label=f"t = {time}")
        # A rarefaction fan, which the boundary cuts off at the density α.
        ax.plot(SPEEDS, np.clip((1 - SPEEDS) / 2, 0, alpha), color="black", linewidth=1, label="t → ∞")
        ax.set(title=f"α = {alpha}", xlabel="site / t", xlim=(0, SPEEDS[-1]))
    axes[0].set(ylabel="density", ylim=(0, 0.75))
    axes[0].legend(frameon=False)
    return figure


if __name__ == "__main__":
    draw(int(sys.argv[2]) if len(sys.argv) > 2 else 160).savefig(sys.argv[1])
