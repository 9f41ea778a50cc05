"""Draws the exact law of the count on each side of the boundary's phase transition, with its limit.

Usage: python examples/phase_transition.py FILE [TIME]. It needs matplotlib and SciPy.
"""

import sys

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.special import airy

import halfline as hl

GRID = np.linspace(-9, 7, 321)


def tracy_widom() -> dict[str, NDArray[np.float64]]:
    """The GOE and GSE densities on the grid, from det(1 ∓ A) for the kernel A(x, y) = Ai(x + y + s) on x, y > 0."""
    nodes, weights = np.polynomial.legendre.leggauss(60)
    sums, roots = 8 * (2 + nodes[:, None] + nodes), 8 * np.sqrt(np.outer(weights, weights))
    kernels = airy(sums + GRID[:, None, None])[0] * roots
    minus, plus = (np.linalg.det(np.eye(len(nodes)) + sign * kernels) for sign in (-1, 1))
    return {"Tracy–Widom GOE": np.gradient(minus, GRID), "Tracy–Widom GSE": np.gradient(minus + plus, GRID) / 2}


def standardized(values: NDArray[np.float64], weights: NDArray[np.float64]) -> tuple[NDArray[np.float64], ...]:
    """Equally spaced values and their density, at mean 0 and variance 1."""
    mean = np.average(values, weights=weights)
    deviation = np.sqrt(np.average((values - mean) ** 2, weights=weights))
    return (values - mean) / deviation, weights / weights.sum() * deviation / abs(values[1] - values[0])


def draw(t: int) -> Figure:
    limits = {"Gaussian": np.exp(-(GRID**2) / 2), **tracy_widom()}
    figure = Figure(figsize=(10, 3.6), layout="constrained", dpi=110)
    for ax, alpha, name in zip(figure.subplots(1, 3, sharey=True), ("0.3", "1/2", "1"), limits, strict=True):
        law = hl.TASEP(alpha).at(t).count_distribution()
        counts, pmf = law.to_numpy()
        ax.plot(*standardized(-counts, pmf), "o", markersize=3.5, label=f"exact, skewness {-law.skew():.3f}")
        ax.plot(*standardized(GRID, limits[name]), color="black", linewidth=1, label=name)
        if name != "Gaussian":
            ax.plot(*standardized(GRID, limits["Gaussian"]), ":", color="gray", label="Gaussian")
        ax.set(title=f"α = {alpha}, t = {t}", xlabel="(mean − count) / deviation", yscale="log")
        ax.set(xlim=(-5, 5), ylim=(1e-5, 1))
        ax.legend(loc="lower center", frameon=False, fontsize=8)
    figure.axes[0].set_ylabel("density")
    return figure


if __name__ == "__main__":
    draw(int(sys.argv[2]) if len(sys.argv) > 2 else 1000).savefig(sys.argv[1])
