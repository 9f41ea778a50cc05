"""Large-deviation rates of last passage times, in bits. They only choose sizes: no bound rests on them.

A particle's arrival at a site is the last passage time of a region with a row for each particle ahead of it, and a
column for each hole that it passes. Each function gives about `-log2` of the probability that this takes no more than
`t`.
"""

import math
from fractions import Fraction

from halfline.inputs import exact

_LN2 = math.log(2)


def log(value: Fraction) -> float:
    """The natural logarithm, however large or small the value is."""
    return exact.log2(value) * _LN2


def poisson(log_mean: float, least: int) -> float:
    """Chernoff's exponent for a Poisson variable being `least` or more."""
    if least < 1 or math.log(least) <= log_mean:
        return 0.0
    return (least * (math.log(least) - log_mean - 1) + math.exp(log_mean)) / _LN2


def rectangle(log_t: float, rows: int, columns: int) -> float:
    """For a rectangle of waits of rate 1: the lower tail of the largest eigenvalue of a Laguerre ensemble."""
    if min(rows, columns) < 1:
        return 0.0
    area, typical_time = rows * columns, (math.sqrt(rows) + math.sqrt(columns)) ** 2
    log_share = log_t - math.log(typical_time)
    if log_share >= 0:
        return 0.0
    share = math.exp(log_share)
    # The first rate is exact for a square, and is made to match Tracy and Widom's tail; the second is that of one row.
    tail_correction = (typical_time * math.sqrt(area) / 12 - area / 3) * (1 - share) ** 3
    square = area * (2 * share - share**2 / 2 - 1.5 - log_share) + tail_correction
    return min(square, area * (share - 1 - log_share)) / _LN2


def _characteristic_densities(t: float, rows: int, columns: int) -> tuple[float, float]:
    """The two densities `ρ` of the stationary states in which this passage takes `rows/ρ + columns/(1−ρ) = t`."""
    root_rows, root_columns = math.sqrt(rows), math.sqrt(columns)
    if t <= (root_rows + root_columns) ** 2:
        return (root_rows / (root_rows + root_columns),) * 2
    middle = (t + rows - columns) / (2 * t)
    larger = middle + math.sqrt(max(middle**2 - rows / t, 0))
    return rows / t / larger, larger


def slow_entry(t: float, alpha: Fraction, rows: int, columns: int) -> float:
    """For a boundary that must let particles in as if its rate were higher."""
    needed, _ = _characteristic_densities(t, rows, columns)
    if alpha >= needed:
        return 0.0
    tilts = rows * (math.log(needed) - log(alpha)) + columns * (log(1 - alpha) - math.log1p(-needed))
    return (tilts - (needed - float(alpha)) * t) / _LN2


def dense_start(t: float, density: Fraction, rows: int, columns: int) -> float:
    """For a Bernoulli start that must make room as if its density were lower."""
    _, needed = _characteristic_densities(t, rows, columns)
    if density <= needed:
        return 0.0
    tilts = rows * (log(density) - math.log(needed)) + columns * (math.log1p(-needed) - log(1 - density))
    return (tilts - (float(density) - needed) * t) / _LN2
