"""Draws how unlikely a small current is in TASEP from the empty line, against the large-deviation rate.

Usage: python examples/large_deviations.py FILE [TIME]. It needs matplotlib.
"""

import math
import sys

import numpy as np
from matplotlib.figure import Figure

import halfline as hl

COLORS = {0.3: "#009e73", 0.5: "#d55e00", 0.7: "#cc79a7", 1: "#0072b2"}


def rate(current: float, alpha: float) -> float:
    """The limit of −log P(entered = current·t) / t, for a positive current below the typical one."""
    root = math.sqrt(1 - 4 * current)
    bulk = root - 4 * current * math.atanh(root)
    if current >= alpha * (1 - alpha) and alpha >= 0.5:
        return bulk
    return bulk / 2 + alpha - 0.5 + current * math.log((1 - alpha) / alpha)


def draw(t: int) -> Figure:
    figure = Figure(figsize=(6.4, 4.4), layout="constrained", dpi=110)
    ax = figure.subplots()
    for alpha, color in COLORS.items():
        typical = alpha * (1 - alpha) if alpha < 0.5 else 0.25
        currents = np.linspace(1e-6, typical, 200)
        ax.plot(currents, [rate(current, alpha) for current in currents], color=color, linewidth=1)

        entered = hl.TASEP(alpha).at(t).entered_distribution()
        counts = np.arange(0, round(typical * t) + 1, t // 100)
        # These probabilities are far too small for a float, so the logarithm comes first.
        exact = [-float(probability.log()) / t for probability in entered.probability(counts)]
        ax.plot(counts / t, exact, "o", color=color, markersize=4, label=f"α = {alpha}")
    ax.set(xlabel="current j", ylabel="−log P(entered = jt) / t")
    ax.set_title(f"Exact probabilities at t = {t:,} (dots) and the rate (curves)")
    ax.legend(frameon=False)
    return figure


if __name__ == "__main__":
    draw(int(sys.argv[2]) if len(sys.argv) > 2 else 10**4).savefig(sys.argv[1])
