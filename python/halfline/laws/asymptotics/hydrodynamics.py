"""The hydrodynamic limit: the entropy solution of Burgers' equation with the flux `(1 − q)·ρ(1 − ρ)`."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from halfline.laws.asymptotics.scaling import boundary_density, start_density
from halfline.routes.process import Process

_PRECISION = 64
_BEYOND_ALL_WAVES = 2**62
"""A further site has the same density, and might not fit a float."""


def _drifted_time(process: Process) -> float:
    if process.q >= 1:
        raise ValueError("the hydrodynamic profile needs q < 1: it is that of a drift to the right")
    return float((1 - process.q) * process.t)


def _solution(process: Process, places: NDArray[np.float64]) -> NDArray[np.float64]:
    """The density at these distances from the boundary."""
    time, right = _drifted_time(process), float(start_density(process))
    if not time:
        return np.full_like(places, right)
    left = float(boundary_density(process, _PRECISION))
    if left > right:
        # A fan, in which the density ρ moves at the speed 1 − 2ρ.
        return np.clip((1 - np.minimum(places, time) / time) / 2, right, left)
    shock = (1 - left - right) * time
    return np.select([places < shock, places > shock], [left, right], (left + right) / 2)


def _floats(sites: Sequence[int]) -> NDArray[np.float64]:
    return np.array([min(site, _BEYOND_ALL_WAVES) for site in sites], dtype=np.float64)


def densities(process: Process, sites: Sequence[int]) -> NDArray[np.float64]:
    """Site s fills the interval from s − 1 to s, and gets the density at its middle."""
    return _solution(process, _floats(sites) - 0.5)


def heights(process: Process, sites: Sequence[int]) -> NDArray[np.float64]:
    """The heights of that profile. In a fan and on a plateau alike, they follow from the density at the same place."""
    places = _floats(sites) - 1
    # At a shock both sides give the same height, but the mean of their densities does not.
    density = _solution(process, np.nextafter(places, np.inf))
    return density * ((1 - density) * _drifted_time(process) - places) + len(process.initial)
