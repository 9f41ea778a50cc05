"""The exact parameters of a law, and which events they make impossible: a ball never proves a zero."""

from dataclasses import dataclass
from fractions import Fraction

from halfline._core import Chain
from halfline.arguments import Sites


@dataclass(frozen=True)
class Process:
    alpha: Fraction
    q: Fraction
    gamma: Fraction
    t: Fraction
    initial: Sites

    @property
    def is_tasep(self) -> bool:
        return not self.q and not self.gamma

    @property
    def is_still(self) -> bool:
        """Whether the configuration is surely the initial one."""
        return not self.t or not (self.alpha or self.initial)

    @property
    def fewest(self) -> int:
        """The number of particles that cannot leave."""
        if not self.gamma or self.is_still:
            return len(self.initial)
        return 0 if self.q else len(self.initial) - (1 in self.initial)

    @property
    def most(self) -> int | None:
        """The largest count, if there is one."""
        return None if self.alpha and self.t else len(self.initial)

    @property
    def chain(self) -> Chain:
        return Chain(self.alpha, self.q, self.gamma, self.t, self.initial)

    def allows(self, count: int) -> bool:
        return count >= self.fewest and (self.most is None or count <= self.most)

    def lowest(self, label: int, count: int | None = None) -> int:
        """The least site of a label, at this count or at any; 0 if it may be absent."""
        count = self.fewest if count is None else count
        pinned = label <= self.fewest and (self.is_still or not self.q)
        return max(count - label + 1, self.initial[label - 1] if pinned else 0)

    def reaches(self, x: Sites) -> bool:
        if self.is_still:
            return x == self.initial
        return self.allows(len(x)) and all(site >= self.lowest(label) for label, site in enumerate(x, 1))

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

    def occupation(self, site: int) -> int | None:
        """0 or 1 if the site is surely empty or surely occupied."""
        if self.is_still:
            return int(site in self.initial)
        return 0 if not self.alpha and not self.q and site < self.initial[-1] else None
