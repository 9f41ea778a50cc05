"""The master equation against SciPy, the contour integral, the eigenfunction and the simulator."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
import scipy.sparse
from measure import agree, peak_memory, race, report, timed
from scipy.sparse.linalg import expm_multiply

import halfline as hl

Windows = list[tuple[int, int]]
"""By label, the lowest and the highest site that a solution follows it on, where 0 is absence."""


def _on_scipy(windows: Windows, law: hl.Law, x: tuple[int, ...]) -> tuple[float, int]:
    """The probability and the number of states, assembled in NumPy. A state is the bit mask of its sites."""
    levels, last = [np.zeros(1, np.int64)], np.array([62])
    for floor, ceiling in windows:
        sites = np.arange(max(floor, 1), ceiling + 1)
        parent, child = np.nonzero(last[:, None] > sites)
        levels.append(levels[-1][parent] | 1 << sites[child])
        last = sites[child]
    states = np.sort(np.concatenate(levels[sum(floor > 0 for floor, _ in windows) :]))
    moves = [(states & 2 == 0, 2, float(law.model.alpha))]
    for site in range(1, windows[0][1] + 1):
        moves += [
            (states >> site & 3 == pattern, 3 << site, rate) for pattern, rate in ((1, 1.0), (2, float(law.model.q)))
        ]
    everyone, outflow, entries = np.arange(len(states)), np.zeros(len(states)), []
    for possible, flip, rate in moves:
        outflow += rate * possible
        moved = states[possible] ^ flip
        target = np.minimum(np.searchsorted(states, moved), len(states) - 1)
        kept = states[target] == moved
        entries.append((np.full(kept.sum(), rate), target[kept], everyone[possible][kept]))
    rates, rows, columns = map(np.concatenate, zip(*entries, (-outflow, everyone, everyone), strict=True))
    generator = scipy.sparse.csr_array((rates * float(law.t), (rows, columns)))
    start, end = (sum(1 << site for site in sites) for sites in (law.initial, x))
    return expm_multiply(generator, (states == start).astype(float))[np.searchsorted(states, end)], len(states)


def master_equation() -> None:
    """6 particles at t = 3, α = 1, q = 1/2, 10 digits, against expm_multiply on the states that those need"""
    for initial, x, ceilings in [
        ((), (9, 7, 5, 3, 2, 1), (24, 17, 13, 10, 8, 6)),
        ((11, 9, 7, 5, 3, 1), (13, 10, 8, 6, 3, 2), (28, 22, 18, 15, 12, 10)),
    ]:
        windows = [(1 if initial else 0, ceiling) for ceiling in ceilings]
        law = hl.ASEP(1, "1/2").at(3, initial)
        sides = race(partial(law.probability, x, digits=10), partial(_on_scipy, windows, law, x))
        (ours, value), (theirs, (expected, states)) = sides
        agree(math.isclose(value, expected, rel_tol=1e-7))
        report(f"from {initial}", ours, theirs, 3, f"{states:,} states")


def contour() -> None:
    """The contour integral at t = 1, α = 1/2, q = 1/5, and the master equation as its peer"""
    law = hl.ASEP("1/2", "1/5").at(1)
    for x, digits in [((3, 1), 15), ((4, 2, 1), 15), ((5, 3, 2, 1), 15), ((6, 4, 3, 2, 1), 15)]:
        (ours, value), (theirs, _) = race(
            *(partial(law.probability, x, digits=digits, method=m) for m in ("contour", "master"))
        )
        true = law.probability(x, digits=40)
        agree(value.overlaps(true))
        report(
            f"N = {len(x)}, {digits} digits asked",
            ours,
            theirs,
            note=f"{-math.log10(abs(value.mid / true.mid - 1)):.0f} digits right",
        )


def eigenfunction() -> None:
    """The eigenfunction at 50 digits, against the literal sum over B_N"""
    statement = (
        "hl.bethe.eigenfunction(range(2, 34, 2), [f'{k}/37' for k in range(-15, 17, 2)], alpha=0.7, q='1/3', digits=50)"
    )
    for size in (7, 16):
        w = [Fraction(k, 37) for k in range(-15, 2 * size - 15, 2)]
        call = partial(hl.bethe.eigenfunction, range(2, 2 * size + 2, 2), w, alpha=0.7, q="1/3", digits=50)
        if size == 7:
            (ours, value), (theirs, expected) = race(call, partial(call, literal=True))
            agree(value.overlaps(expected))
            report("N = M = 7", ours, theirs, 100)
        else:
            report("N = M = 16", timed(call)[0], note=peak_memory(statement))


def simulation() -> None:
    """The simulator at α = 1, q = 1/2, γ = 1/5"""
    for t, size in [(10, 100_000), (1000, 100), (10_000, 2)]:
        seconds, run = timed(partial(hl.ASEP(1, "1/2", "1/5").at(t).simulate, size, seed=1))
        report(f"t = {t}, {size} samples", seconds, note=f"{run.jumps / seconds / 1e6:.0f} million jumps a second")


GROUPS = {"master": master_equation, "contour": contour, "eigenfunction": eigenfunction, "simulation": simulation}
