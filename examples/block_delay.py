"""Draws how a block of particles at the boundary delays the current of TASEP.

Usage: python examples/block_delay.py FILE. It needs matplotlib.
"""

import math
import sys

import numpy as np
from matplotlib.figure import Figure

import halfline as hl

MODEL = hl.TASEP(1)
COLORS = {2: "#0072b2", 5: "#009e73", 10: "#e69f00", 15: "#d55e00"}
TIMES = np.geomspace(0.3, 10**5, 18).round(1)
LAW_TIME = 100


def entered(t: float, length: int) -> hl.Distribution:
    return MODEL.at(t, range(1, length + 1)).entered_distribution(digits=6)


def stationary_filling(length: int) -> float:
    """The mean number of particles on the first sites in the stationary state, at α = 1."""
    return sum((1 + math.comb(2 * site, site) / 4**site) / 2 for site in range(1, length + 1))


def draw() -> Figure:
    figure = Figure(figsize=(10, 4.2), layout="constrained", dpi=110)
    laws, delays = figure.subplots(1, 2)
    laws.plot(*entered(LAW_TIME, 0).to_numpy(), "o-", color="black", markersize=3, linewidth=1, label="empty line")
    unhindered = np.array([float(entered(t, 0).mean()) for t in TIMES])
    for length, color in COLORS.items():
        style = {"color": color, "marker": "o", "markersize": 3, "linewidth": 1, "label": f"block of {length}"}
        laws.plot(*entered(LAW_TIME, length).to_numpy(), **style)
        delays.semilogx(TIMES, unhindered - [float(entered(t, length).mean()) for t in TIMES], **style)
        delays.axhline(stationary_filling(length), color=color, linewidth=0.8, linestyle=":")
    laws.set(xlabel="number entered", ylabel="probability", xlim=(11, 37), ylim=0, title=f"Laws at t = {LAW_TIME}")
    laws.legend(frameon=False)
    delays.set(xlabel="t", ylabel="mean number of entries lost", ylim=0, title="The loss, and its limit (dotted)")
    return figure


if __name__ == "__main__":
    draw().savefig(sys.argv[1])
