"""One simulated history."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from halfline import limits
from halfline.inputs.arguments import Sites
from halfline.results import plotting
from halfline.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Jumps(NamedTuple):
    """Every jump of a history, in the order of time. An entry ends on site 1, and an exit on site 0."""

    times: NDArray[np.float64]
    labels: NDArray[np.int64]
    sites: NDArray[np.int64]


@dataclass(frozen=True, eq=False, repr=False)
class Replay(Stored, Sequence[Sites]):
    """The start, and the configuration after each jump. Only the jumps are kept, since there may be millions."""

    initial: Sites
    jumps: Jumps

    def __len__(self) -> int:
        return len(self.jumps.times) + 1

    @property
    def most_particles(self) -> int:
        return max(len(self.initial), int(self.jumps.labels.max(initial=0)))

    @overload
    def __getitem__(self, index: int) -> Sites: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Sites, ...]: ...
    def __getitem__(self, index: int | slice) -> Sites | tuple[Sites, ...]:
        wanted = range(len(self))[index]
        if isinstance(wanted, int):
            return self._after(wanted)
        if wanted.step < 0:
            return self[wanted[-1] : wanted[0] + 1 : -wanted.step][::-1] if wanted else ()
        return tuple(islice(self._from(wanted.start), 0, len(wanted) * wanted.step, wanted.step))

    def __iter__(self) -> Iterator[Sites]:
        return self._from(0)

    def _after(self, jumps: int) -> Sites:
        """The configuration after so many jumps."""
        sites = np.zeros(self.most_particles, np.int64)
        sites[: len(self.initial)] = self.initial
        # Of the values assigned to one place, NumPy keeps the last.
        sites[self.jumps.labels[:jumps] - 1] = self.jumps.sites[:jumps]
        return tuple(sites[sites > 0].tolist())

    def _from(self, jumps: int) -> Iterator[Sites]:
        """That configuration and all later ones."""
        sites = list(self._after(jumps))
        yield tuple(sites)
        for label, site in zip(self.jumps.labels[jumps:], self.jumps.sites[jumps:], strict=True):
            sites[label - 1 : label] = [int(site)] if site else []
            yield tuple(sites)

    def paths(self, end: float) -> Iterator[tuple[NDArray[np.float64], NDArray[np.float64]]]:
        """For each label, the times of its jumps between 0 and `end`, and its sites from then on; NaN if absent."""
        order = np.argsort(self.jumps.labels, kind="stable")
        splits = np.searchsorted(self.jumps.labels[order], np.arange(2, self.most_particles + 1))
        for index, own in enumerate(np.split(order, splits)):
            start = self.initial[index] if index < len(self.initial) else 0
            # Each site is held until the next jump, so that the stay before an exit is drawn too.
            times = np.repeat(np.concatenate(([0], self.jumps.times[own], [end])), 2)[1:-1]
            sites = np.repeat(np.concatenate(([start], self.jumps.sites[own])), 2)
            yield times, np.where(sites > 0, sites, np.nan)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Replay):
            return NotImplemented
        return self.initial == other.initial and all(map(np.array_equal, self.jumps, other.jumps))

    def __hash__(self) -> int:
        return hash((self.initial, len(self)))

    def __repr__(self) -> str:
        return f"<{len(self):,} configurations: the start, and one after each jump>"

    def _state(self) -> dict[str, Any]:
        return {"initial": self.initial, **self.jumps._asdict()}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "Replay":
        return cls(state["initial"], Jumps(*(state[name] for name in Jumps._fields)))


@dataclass(frozen=True, repr=False)
class Trajectory(Stored):
    """One simulated history, as `law.trajectory` gives it.

    Attributes
    ----------
    t : Fraction
        The time at which it ends.
    configurations : sequence of tuple of int
        The occupied sites at each of `times`, from right to left. The first is the start.
    seed : int or None
        The seed that gives this history again, drawn at random if you gave none. Release 0.1.0 stored none.

    Examples
    --------
    >>> import halfline as hl
    >>> hl.TASEP(1).at(5).trajectory(3, seed=1).configurations
    ((), (1,), (2, 1), (7, 4))
    """

    t: Fraction
    configurations: Sequence[Sites]
    seed: int | None = field(default=None, compare=False)

    @property
    def times(self) -> NDArray[np.float64]:
        """The time of each configuration: equally spaced from 0 to `t`, or 0 and then the time of each jump.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(6).trajectory(3).times
        array([0., 2., 4., 6.])
        """
        if isinstance(self.configurations, Replay):
            return np.concatenate(([0.0], self.configurations.jumps.times))
        return np.linspace(0, float(self.t), len(self.configurations))

    @property
    def jumps(self) -> Jumps:
        """Every jump, as the named arrays `(times, labels, sites)`. An entry ends on site 1, and an exit on site 0.

        Raises
        ------
        AttributeError
            Unless the trajectory was made with `frames=None`.

        Examples
        --------
        >>> import halfline as hl
        >>> jumps = hl.TASEP(1).at(5).trajectory(frames=None, seed=1).jumps
        >>> len(jumps.times), jumps.sites[jumps.labels == 2]
        (11, array([1, 2, 3, 4]))
        """
        if not isinstance(self.configurations, Replay):
            raise AttributeError(f"only frames were kept; law.trajectory(frames=None, seed={self.seed}) has the jumps")
        return self.configurations.jumps

    def to_numpy(self) -> NDArray[np.int64]:
        """The sites by time and label, with 0 for an absent particle.

        Raises
        ------
        LimitError
            If the array would be past the limit on memory.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(5).trajectory(3, seed=1).to_numpy().tolist()
        [[0, 0], [1, 0], [2, 1], [7, 4]]
        """
        history = self.configurations
        labels = history.most_particles if isinstance(history, Replay) else max(map(len, history))
        limits.check("memory", np.dtype(np.int64).itemsize * len(history) * labels, "the memory of this array")
        sites = np.zeros((len(history), labels), dtype=np.int64)
        for row, configuration in zip(sites, history, strict=True):
            row[: len(configuration)] = configuration
        return sites

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the space-time diagram, with one line for each label.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        **style
            Goes to `Axes.plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        ImportError
            If matplotlib is not installed.

        Examples
        --------
        >>> import halfline as hl
        >>> len(hl.TASEP(1).at(5).trajectory(seed=1).plot().lines)
        2
        """
        if not isinstance(self.configurations, Replay):
            sites = self.to_numpy()
            return plotting.space_time(self.times, np.where(sites > 0, sites, np.nan), ax, style)
        # The first label goes farthest, so its line sets the width of the picture.
        for times, path in self.configurations.paths(float(self.t)):
            ax = plotting.space_time(times, path, ax, style)
        assert ax is not None
        return ax

    def __repr__(self) -> str:
        return f"<Trajectory of {len(self.configurations)} configurations up to t = {float(self.t):g}>"
