"""The exact parameters of a law. The crate's twin says which events they make impossible."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from halfline import _core
from halfline.inputs.arguments import Sites


@dataclass(frozen=True)
class Lattice:
    """The infinite start `first, first + period, first + 2·period, …`."""

    first: int
    period: int


@dataclass(frozen=True)
class Process:
    """The rates, the time and the start."""

    alpha: Fraction
    q: Fraction
    gamma: Fraction
    t: Fraction
    start: Sites | Lattice | Fraction
    """Decreasing sites, a lattice, or the density of a Bernoulli start, which is strictly between 0 and 1."""

    @cached_property
    def core(self) -> _core.Process:
        """The process as the crate takes it."""
        return _core.Process(self.alpha, self.q, self.gamma, self.t, self.start)

    @property
    def is_tasep(self) -> bool:
        return not self.q and not self.gamma

    @property
    def is_finite(self) -> bool:
        return isinstance(self.start, tuple)

    @property
    def starts_empty(self) -> bool:
        return self.start == ()

    @property
    def initial(self) -> Sites:
        """The sites of a finite start; none for an infinite one."""
        return self.start if isinstance(self.start, tuple) else ()

    @property
    def lattice(self) -> Lattice | None:
        return self.start if isinstance(self.start, Lattice) else None

    @property
    def bernoulli(self) -> Fraction | None:
        return self.start if isinstance(self.start, Fraction) else None

    def floors(self, above: dict[int, int], count: int | None) -> Sites:
        """Weakly decreasing `s` for which `X(k) ≥ s_k` for all `k` is the event.

        Conditions that hold anyway are left out, so `()` is a sure event.
        """
        binding = {label: site for label, site in above.items() if site >= self.core.lowest(label, count)}
        last, most = max(binding, default=0), self.core.most if count is None else count
        if most is not None:
            # The first label that cannot be there makes the event impossible by itself.
            last = min(last, most + 1)
        from_the_last = accumulate((binding.get(label, 0) + 1 for label in range(last, 0, -1)), max)
        return tuple(from_the_last)[::-1]
