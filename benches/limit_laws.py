"""The certified limit laws, against Fredholm determinants in floats."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from measure import agree, race, report, timed
from numpy.typing import NDArray
from scipy.special import airy
from scipy.stats import gamma

from halfline import kpz

POINTS = np.linspace(-8, 4, 1000)
SIZE = 60
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(SIZE)
_LENGTH = 18
"""The kernels are cut off this far from x, where they are below 1e-15."""
NODES, ROOTS = _LENGTH / 2 * (_NODES + 1), _LENGTH / 2 * np.sqrt(np.outer(_WEIGHTS, _WEIGHTS))


def goe_determinants() -> NDArray[np.float64]:
    """det(1 − B) for B = Ai(x + y + z). It is symmetric, so half of it is computed."""
    rows, columns = np.triu_indices(SIZE)
    kernels = np.empty((len(POINTS), SIZE, SIZE))
    kernels[:, rows, columns] = kernels[:, columns, rows] = airy(POINTS[:, None] + NODES[rows] + NODES[columns])[0]
    return np.linalg.det(np.eye(SIZE) - kernels * ROOTS)


def gue_determinants() -> NDArray[np.float64]:
    """det(1 − K) for the Airy kernel, which needs only one Airy function for each node."""
    places, diagonal = POINTS[:, None] + NODES, np.arange(SIZE)
    value, slope = airy(places)[:2]
    products = value[:, :, None] * slope[:, None, :]
    kernels = (products - products.transpose(0, 2, 1)) / (NODES[:, None] - NODES + np.eye(SIZE))
    kernels[:, diagonal, diagonal] = slope**2 - places * value**2
    return np.linalg.det(np.eye(SIZE) - kernels * ROOTS)


def afresh(call, *arguments, **keywords):
    kpz.clear_cache()
    return call(*arguments, **keywords)


def limit_laws() -> None:
    """Limit laws at 1,000 points and 15 digits, against uncertified Fredholm determinants of size 60 in NumPy."""
    for name, law, peer in (("GOE", kpz.GOE, goe_determinants), ("GUE", kpz.GUE, gue_determinants)):
        calls = (lambda law=law: afresh(law.cdf, POINTS), lambda law=law: law.cdf(POINTS), peer)
        (first, _), (again, balls), (theirs, floats) = race(*calls)
        agree(np.allclose(balls.astype(float), floats, rtol=0, atol=1e-12))
        report(f"{name} cdf, first call", first, theirs)
        report(f"{name} cdf, trajectory kept", again, theirs, 1)
    stationary = kpz.bernoulli(0.5, -0.5)
    for job, call in {
        "Bernoulli pdf, 1,000 points": lambda: afresh(stationary.pdf, POINTS),
        "GUE quantile of 0.95": lambda: afresh(kpz.GUE.ppf, 0.95),
        "GUE cdf at −50": lambda: afresh(kpz.GUE.cdf, -50),
        "GUE cdf at 0, 100 digits": lambda: afresh(kpz.GUE.cdf, 0, digits=100),
        "GUE cdf at 0, 300 digits": lambda: afresh(kpz.GUE.cdf, 0, digits=300),
    }.items():
        report(job, timed(call)[0])


def for_scipy() -> None:
    """Tracy–Widom GUE as a SciPy distribution on 10⁶ points, against SciPy's own gamma distribution."""
    report("making it", timed(lambda: afresh(kpz.GUE.to_scipy))[0])
    gue, peer = kpz.GUE.to_scipy(), gamma(79.6595, loc=-9.81961, scale=0.101037)
    levels = np.random.default_rng(1).uniform(size=10**6)
    points = gue.ppf(levels)
    for name, argument in (("cdf", points), ("ppf", levels)):
        calls = (partial(getattr(law, name), argument) for law in (gue, peer))
        (ours, values), (theirs, rough) = race(*calls, seconds=1)
        agree(np.median(abs(values - rough)) < 1e-3)
        report(name, ours, theirs)


def half_space() -> None:
    """The half-space crossover at w = 0, to 15 digits."""
    for u in (1, 10):
        report(f"cdf(−1) at u = {u}", race(partial(kpz.half_space(u, 0).cdf, -1), seconds=0.5)[0][0])
    law = kpz.half_space(1, 0)
    moments = race(lambda: (afresh(law.mean), law.var(), law.skew(), law.kurtosis()), seconds=0)
    report("four moments at u = 1", moments[0][0])
    for law in (kpz.half_space(1, 0), kpz.half_space(2.4, 0), kpz.half_space(1, 0, 0)):
        report(f"picture of {law}", race(partial(afresh, law.plot, Figure().subplots()), seconds=0)[0][0])


GROUPS = {"limits": limit_laws, "scipy": for_scipy, "half-space": half_space}
