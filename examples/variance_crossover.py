"""Draws how the variance of the count goes over from t^(1/2) to t^(2/3) as q leaves 1.

Usage: python examples/variance_crossover.py FILE. It needs matplotlib.
"""

import sys
from fractions import Fraction

import numpy as np
from matplotlib.figure import Figure

import halfline as hl

TIMES = 2 ** np.arange(2, 11)
COLORS = {"1": "#000000", "0.9": "#0072b2", "0.7": "#009e73", "0.4": "#e69f00", "0.15": "#cc79a7", "0": "#d55e00"}


def variances(q: Fraction) -> np.ndarray:
    """With α = 1/2 and γ = q/2 the boundary holds the density 1/2, at every q."""
    model = hl.ASEP(alpha="1/2", q=q, gamma=q / 2)
    return np.array([float(model.at(t).count_distribution(digits=4).var()) for t in TIMES])


def draw() -> Figure:
    figure = Figure(figsize=(10, 4.2), layout="constrained", dpi=110)
    left, right = figure.subplots(1, 2)
    for q, color in COLORS.items():
        values, style = variances(Fraction(q)), {"color": color, "marker": "o", "markersize": 3}
        left.loglog(TIMES, values, label=f"q = {q}", **style)
        right.semilogx(np.sqrt(TIMES[1:] * TIMES[:-1]), np.diff(np.log(values)) / np.diff(np.log(TIMES)), **style)
    for exponent, name in ((1 / 2, "diffusion, 1/2"), (2 / 3, "KPZ, 2/3")):
        right.axhline(exponent, color="gray", linestyle="--", linewidth=1)
        right.annotate(name, (0.02, exponent), (0, -12), ("axes fraction", "data"), "offset points", color="gray")
    left.set(xlabel="t", ylabel="variance of the count")
    left.legend(frameon=False)
    right.set(xlabel="t", ylabel="local exponent, d log(variance) / d log t", ylim=(0.47, 0.72))
    figure.suptitle("From the empty line, with α = 1/2 and γ = q/2")
    return figure


if __name__ == "__main__":
    draw().savefig(sys.argv[1])
