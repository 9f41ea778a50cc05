"""Results along the line: density profiles and simulated histories."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from halfline import plotting, tables
from halfline.arguments import Sites
from halfline.ball import Ball
from halfline.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ProfileArrays(NamedTuple):
    sites: NDArray[np.int64]
    density: NDArray[np.float64]


@dataclass(frozen=True, repr=False)
class Profile(Stored, Sequence[Ball]):
    """The probabilities that the sites are occupied: a sequence of balls, in the order asked for."""

    sites: tuple[int, ...]
    density: tuple[Ball, ...]

    def __len__(self) -> int:
        return len(self.density)

    @overload
    def __getitem__(self, index: int) -> Ball: ...
    @overload
    def __getitem__(self, index: slice) -> "Profile": ...
    def __getitem__(self, index: int | slice) -> "Ball | Profile":
        return Profile(self.sites[index], self.density[index]) if isinstance(index, slice) else self.density[index]

    def to_numpy(self) -> ProfileArrays:
        return ProfileArrays(np.array(self.sites, dtype=np.int64), np.array([float(p._value) for p in self.density]))

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the density against the site; `style` goes to `Axes.plot`."""
        return plotting.profile(*self.to_numpy(), ax, style)

    def __repr__(self) -> str:
        return tables.plain(("site", "density"), zip(self.sites, self.density, strict=True))

    def _repr_html_(self) -> str:
        return tables.html(("site", "density"), list(zip(self.sites, self.density, strict=True)), "density profile")


@dataclass(frozen=True, repr=False)
class Trajectory(Stored):
    """One simulated history: its configurations at equally spaced times from 0 to `t`."""

    t: Fraction
    configurations: tuple[Sites, ...]

    @property
    def times(self) -> NDArray[np.float64]:
        return np.linspace(0, float(self.t), len(self.configurations))

    def to_numpy(self) -> NDArray[np.int64]:
        """The sites by time and label, with 0 for an absent particle."""
        sites = np.zeros((len(self.configurations), max(map(len, self.configurations))), dtype=np.int64)
        for row, configuration in zip(sites, self.configurations, strict=True):
            row[: len(configuration)] = configuration
        return sites

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the space-time diagram; `style` goes to `Axes.plot`."""
        sites = self.to_numpy()
        return plotting.space_time(self.times, np.where(sites > 0, sites, np.nan), ax, style)

    def __repr__(self) -> str:
        return f"<Trajectory of {len(self.configurations)} configurations up to t = {float(self.t):g}>"
