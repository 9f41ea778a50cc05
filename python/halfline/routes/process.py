"""The exact parameters of a law, and which events they make impossible: a ball never proves a zero."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from halfline import _core
from halfline.inputs.arguments import Sites


@dataclass(frozen=True)
class Lattice:
    """The infinite start `first, first + period, first + 2·period, …`."""

    first: int
    period: int


@dataclass(frozen=True)
class Process:
    """The rates, the time and the start. The start is finite, or a lattice, or Bernoulli."""

    alpha: Fraction
    q: Fraction
    gamma: Fraction
    t: Fraction
    initial: Sites = ()
    """A finite start, by decreasing site; empty if the start is infinite."""
    lattice: Lattice | None = None
    bernoulli: Fraction | None = None
    """The density of a Bernoulli start, strictly between 0 and 1."""

    @cached_property
    def core(self) -> _core.Process:
        """The process as the crate takes it."""
        return _core.Process(self.alpha, self.q, self.gamma, self.t, self.lattice or self.bernoulli or self.initial)

    @property
    def is_tasep(self) -> bool:
        return not self.q and not self.gamma

    @property
    def is_finite(self) -> bool:
        return self.lattice is None and self.bernoulli is None

    @property
    def starts_empty(self) -> bool:
        return self.is_finite and not self.initial

    @property
    def is_still(self) -> bool:
        """Whether the configuration is surely the initial one."""
        is_jammed = self.lattice == Lattice(1, 1) and not self.gamma
        is_shut = self.lattice is not None and self.lattice.period == 1 and self.is_tasep and not self.alpha
        return not self.t or (self.starts_empty and not self.alpha) or is_jammed or is_shut

    def initially_below(self, site: int) -> int:
        """How many particles of a start that is not random lie to the left of this site."""
        if self.lattice is not None:
            return len(range(self.lattice.first, site, self.lattice.period))
        return bisect_left(range(len(self.initial)), site, key=self.start_of)

    def start_of(self, rank: int) -> int:
        """The site of the particle of a start that is not random which has `rank` others to its left."""
        return self.initial[~rank] if self.lattice is None else self.lattice.first + rank * self.lattice.period

    def particles(self, ranks: range) -> Sites:
        """The initial sites of those ranks, decreasing."""
        return tuple(self.start_of(rank) for rank in reversed(ranks))

    def cut(self, last: int) -> "Process":
        """The process from the particles of a start that is not random, as far as they lie up to site `last`."""
        return replace(self, initial=self.particles(range(self.initially_below(last + 1))), lattice=None)

    def height_range(self, site: int) -> tuple[int | None, int | None]:
        """The least and the largest height at this site, each None if there is none."""
        if self.is_finite:
            labels = range(1, self.fewest + 1)
            least = bisect_left(labels, True, key=lambda label: self.lowest(label) < site)
            return least, least if self.is_still else self.most
        can_enter, can_go_left = bool(self.alpha and self.t), bool(self.q and self.t)
        if can_go_left and self.gamma:
            lowest = None
        else:
            # Without jumps to the left the height falls only at site 1, when the particle that starts there exits.
            may_start_on_one = self.lattice is None or self.lattice.first == 1
            exits = int(bool(self.gamma and self.t) and may_start_on_one and site == 1)
            is_any_fill_possible = self.lattice is None or can_go_left
            lowest = -(site - 1 if is_any_fill_possible else self.initially_below(site)) - exits
        if self.is_still and self.lattice is not None:
            return lowest, lowest
        if self.lattice is not None and self.lattice.period == 1:
            # Only the holes that are to the right of a bond can cross it to the left.
            holes_ahead = max(self.lattice.first - site, 0)
            return lowest, (holes_ahead if can_enter else 0) - self.initially_below(site)
        return lowest, None if can_enter else 0

    def occupation(self, site: int) -> int | None:
        """0 or 1 if the site is surely empty or surely occupied."""
        if self.bernoulli is not None:
            return None
        below, is_occupied = self.initially_below(site), self.initially_below(site + 1) > self.initially_below(site)
        if self.is_still:
            return int(is_occupied)
        if not self.alpha and not self.q and not below and not is_occupied:
            return 0
        is_in_full_block = self.lattice is not None and self.lattice.period == 1 and is_occupied
        can_exit = bool(self.gamma) and site == 1
        return 1 if is_in_full_block and not self.q and not can_exit else None

    def permits(self, states: dict[int, int]) -> bool:
        """Whether these increasing sites can be in these states, 0 or 1, all at once."""
        if any(self.occupation(site) == 1 - state for site, state in states.items()):
            return False
        if self.bernoulli is not None:
            return True
        occupied = [site for site, state in states.items() if state]
        empty = [site for site, state in states.items() if not state]
        if not self.alpha:
            # No particle enters, and without jumps to the left each comes from a site at or below its own.
            if self.is_finite and len(occupied) > len(self.initial):
                return False
            if not self.q and any(self.initially_below(site + 1) < k for k, site in enumerate(occupied, 1)):
                return False
        if self.lattice is not None and self.lattice.period == 1:
            # The holes are those of the start, and those that exits make: at most one without jumps to the left.
            made = len(empty) if self.gamma and self.q else int(bool(self.gamma) and self.lattice.first == 1)
            if len(empty) > self.lattice.first - 1 + made:
                return False
        return True

    # The rest needs labels, and so a finite start.

    @property
    def fewest(self) -> int:
        """The number of particles that cannot leave."""
        if not self.gamma or self.is_still:
            return len(self.initial)
        return 0 if self.q else len(self.initial) - (self.initial[-1:] == (1,))

    @property
    def most(self) -> int | None:
        """The largest count, if there is one."""
        return None if self.alpha and self.t else len(self.initial)

    def allows(self, count: int) -> bool:
        return count >= self.fewest and (self.most is None or count <= self.most)

    def lowest(self, label: int, count: int | None = None) -> int:
        """The least site of a label, at this count or at any; 0 if it may be absent."""
        count = self.fewest if count is None else count
        pinned = label <= self.fewest and (self.is_still or not self.q)
        return max(count - label + 1, self.initial[label - 1] if pinned else 0)

    def floors(self, above: dict[int, int], count: int | None) -> Sites | None:
        """Weakly decreasing `s` for which `X(k) ≥ s_k` for all `k` is the event; None if that is impossible.

        Conditions that hold anyway are left out, so `()` is a sure event.
        """
        binding = {label: site for label, site in above.items() if site >= self.lowest(label, count)}
        last, most = max(binding, default=0), self.most if count is None else count
        if binding and (self.is_still or (most is not None and last > most)):
            return None
        floors = [0]
        for label in range(last, 0, -1):
            floors.append(max(floors[-1], binding.get(label, 0) + 1))
        return tuple(floors[:0:-1])
