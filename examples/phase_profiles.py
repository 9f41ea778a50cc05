"""Draws TASEP's exact density at a long time in each of its phases, over the hydrodynamic profile.

Usage: python examples/phase_profiles.py FILE [TIME]. It needs matplotlib.
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import halfline as hl

PHASES = {
    "Low density: α = 1/4, empty start": ("1/4", ()),
    "Maximal current: α = 1, empty start": (1, ()),
    "High density: α = 1, start of density 3/4": (1, hl.Bernoulli("3/4")),
    "A shock: α = 1/5, start of density 3/5": ("1/5", hl.Bernoulli("3/5")),
}
SPEEDS = np.concatenate([[0, 0.001, 0.01], np.linspace(0.05, 1.1, 22)])
# Where the profile bends or jumps, in each phase.
KINKS = ((0.5, 1), (1,), (), (0.2,))


def draw(t: int) -> Figure:
    figure = Figure(figsize=(9.5, 6), layout="constrained", dpi=110)
    axes = figure.subplots(2, 2, sharex=True, sharey=True)
    for ax, (title, (alpha, start)), kinks in zip(axes.flat, PHASES.items(), KINKS, strict=True):
        law, curve = hl.TASEP(alpha).at(t, start), np.arange(1, int(SPEEDS[-1] * t))
        near_kinks = [kink * t + np.array([-2, -1, -0.5, 0.5, 1, 2]) * t**0.5 for kink in kinks]
        sites = np.unique(np.concatenate([SPEEDS * t, *near_kinks]).round().clip(1).astype(int))
        ax.plot(curve / t, law.limit_density(curve), color="black", linewidth=1, label="t → ∞")
        densities = np.array(law.density(sites, digits=4).density, dtype=float)
        ax.plot(sites / t, densities, "o", color="#0072b2", markersize=3.5, label=f"exact, t = {t:,}")
        ax.set(title=title, ylim=(-0.03, 0.9))
    axes[0, 0].legend(frameon=False)
    figure.supxlabel("site / t")
    figure.supylabel("density")
    return figure


if __name__ == "__main__":
    draw(int(sys.argv[2]) if len(sys.argv) > 2 else 10**4).savefig(sys.argv[1])
