"""Draws the first four cumulants of the symmetric process's count, over the root of the time, with their limits.

Usage: python examples/symmetric_cumulants.py FILE. It needs matplotlib.
"""

import math
import sys

import numpy as np
from matplotlib.figure import Figure
from numpy.polynomial import Polynomial

import halfline as hl

ORDERS = range(1, 5)
TIMES = [f"{t:.2g}" for t in np.geomspace(4, 2000, 12)]
COLORS = {"1/4": "#009e73", "1": "#0072b2", "4": "#d55e00"}


def limit(order: int) -> float:
    """That of a cumulant over √t. The limit of log E exp(sN)/√t is −Σ (−ω)ⁿ/(2√π·n^(3/2)), with ω = 4eˢ(eˢ − 1)."""
    omega = Polynomial([4 * (2**k - 1) / math.factorial(k) for k in range(order + 1)])
    terms = (((-omega) ** n).coef[order] / n**1.5 for n in range(1, order + 1))
    return float(-math.factorial(order) * sum(terms) / (2 * math.sqrt(math.pi)))


def draw() -> Figure:
    figure = Figure(figsize=(9, 6), layout="constrained", dpi=110)
    axes, times = figure.subplots(2, 2, sharex=True).ravel(), np.array(TIMES, dtype=float)
    for alpha, color in COLORS.items():
        laws = [hl.ASEP(alpha, q=1).at(t).count_distribution(digits=8) for t in TIMES]
        for ax, order in zip(axes, ORDERS, strict=True):
            cumulants = np.array([float(law.cumulant(order, digits=3)) for law in laws])
            ax.plot(times, cumulants / np.sqrt(times), "o-", color=color, markersize=3, label=f"α = {alpha}")
    for ax, order in zip(axes, ORDERS, strict=True):
        ax.axhline(limit(order), color="black", linestyle="--", linewidth=1, label="limit")
        ax.set(
            xscale="log", ylabel=rf"$\kappa_{order}/\sqrt{{t}}$", title=f"limit {limit(order):.5f}".replace("-", "−")
        )
    axes[0].legend(frameon=False)
    figure.supxlabel("t")
    figure.suptitle("Cumulants of the number of particles at q = 1, from the empty line")
    return figure


if __name__ == "__main__":
    draw().savefig(sys.argv[1])
