"""The stretch of sites that can affect an answer. docs/theory/master-equation.md proves the bound.

Bond `s` joins the sites `s − 1` and `s`, and bond 1 is the boundary. The height at `s` changes only by jumps over
bond `s`, and the state of site `s` only by those over the bonds `s` and `s + 1`. Closing a bond changes the jumps
over another only if the clocks of both, and of all bonds between them, ring in turn. Each has rate `max(1, q)`.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from halfline import limits
from halfline._core import Real, poisson_reach
from halfline.routes import costs
from halfline.routes.process import Process

_LEAST_RINGS = 4
"""Every stretch then has at least 4 sites, which the core needs for a random start."""
_MOST_RANDOM_SITES = 64
"""The configurations of more sites than this are past every limit on memory."""


@dataclass(frozen=True)
class Stretch:
    """The process on the sites `skipped + 1` to `skipped + length`, with the bonds at both ends closed.

    A stretch that skips nothing keeps the boundary.
    """

    process: Process
    """Its sites are numbered from 1. The start is finite or Bernoulli."""
    skipped: int
    length: int
    error: Real
    """At least the probability that what is watched differs from that on the half-line."""
    ahead: int
    """The particles of a finite start that lie beyond the stretch."""
    height_shift: int
    """Unless the start is random, a height on the half-line is that in the stretch plus this."""


@lru_cache(maxsize=64)
def reach(mean: Fraction, bits: int) -> tuple[int, Real]:
    """A number of rings that a clock reaches with probability below `2**-(bits + 2)`, and a bound of that."""
    count, tail = poisson_reach(mean, bits + 2)
    return max(count, _LEAST_RINGS), tail.bound()


def bond_rings(process: Process) -> Fraction:
    """The mean number of rings of one bond's clock."""
    return max(process.q, Fraction(1)) * process.t


def are_apart(process: Process, left_bond: int, right_bond: int, bits: int) -> bool:
    """Whether the stretches around these two bonds have no site in common."""
    rings, _ = reach(bond_rings(process), bits)
    return _last_site(left_bond, rings) <= right_bond - rings


def _last_site(bond: int, rings: int) -> int:
    # The boundary's own clocks may be fast, so their ring is not counted.
    return max(bond, 2) + rings - 2


def around(process: Process, first_bond: int, last_bond: int, bits: int) -> Stretch:
    """The stretch in which the bonds from the first to the last are watched, with an error below `2**-(bits + 1)`."""
    rings, tail = reach(bond_rings(process), bits)
    skipped = max(first_bond - rings, 0)
    return _cut(process, skipped, _last_site(last_bond, rings), tail * 2 if skipped else tail)


def following(process: Process, start: int, kept: range, bits: int) -> Stretch:
    """The same for watching the particle that starts on a site, and the boundary if the sites `kept` include site 1.

    The gap between the particle and the sites that a closed bond has disturbed shrinks only when the particle jumps,
    or when the clock at the edge of the disturbance rings.
    """
    forward, right_tail = reach(bond_rings(process) + process.t, bits)
    back, left_tail = reach(bond_rings(process) + process.q * process.t, bits)
    skipped, last = max(min(start - back, kept.start - 1), 0), max(start + forward - 1, kept.stop - 1)
    return _cut(process, skipped, last, right_tail + left_tail if skipped else right_tail)


def _cut(process: Process, skipped: int, last: int, error: Real) -> Stretch:
    closed = replace(process, alpha=Fraction(0), gamma=Fraction(0)) if skipped else process
    length = last - skipped
    if process.bernoulli is not None:
        masses_bytes = 16 * 2 ** min(length, _MOST_RANDOM_SITES)
        limits.check("memory", masses_bytes, f"the memory for all configurations of the {length:,} sites that matter")
        return Stretch(closed, skipped, length, error, 0, 0)
    behind, up_to_last = process.initially_below(skipped + 1), process.initially_below(last + 1)
    costs.check_particles(up_to_last - behind)
    initial = tuple(process.start_of(rank) - skipped for rank in reversed(range(behind, up_to_last)))
    shift = len(process.initial) - up_to_last
    return Stretch(replace(closed, initial=initial, lattice=None), skipped, length, error, max(shift, 0), shift)
