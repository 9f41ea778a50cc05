"""Density profiles."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from halfline.balls.ball import Ball
from halfline.inputs import arguments
from halfline.results import documents, plotting, tables
from halfline.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ProfileArrays(NamedTuple):
    """A profile as NumPy arrays."""

    sites: NDArray[np.int64]
    density: NDArray[np.float64]


@dataclass(frozen=True, repr=False)
class Profile(Stored, Sequence[Ball]):
    """The probabilities that the sites are occupied: a sequence of Balls, in the order asked for.

    Attributes
    ----------
    sites : tuple of int
    density : tuple of Ball
        `density[k]`, like `profile[k]`, belongs to `sites[k]`.

    Examples
    --------
    >>> import halfline as hl
    >>> profile = hl.TASEP(1).at(2).density([1, 2], digits=5)
    >>> profile.sites, len(profile)
    ((1, 2), 2)
    """

    sites: tuple[int, ...]
    density: tuple[Ball, ...]
    _source: tuple[Any, dict[str, Any]] | None = field(default=None, compare=False)
    """The law, and the other arguments of the call, for `to_json`."""

    def __len__(self) -> int:
        return len(self.density)

    @overload
    def __getitem__(self, index: int) -> Ball: ...
    @overload
    def __getitem__(self, index: slice) -> "Profile": ...
    def __getitem__(self, index: int | slice) -> "Ball | Profile":
        if isinstance(index, slice):
            return Profile(self.sites[index], self.density[index], self._source)
        return self.density[index]

    def to_numpy(self) -> ProfileArrays:
        """The sites and their densities, as the named pair `(sites, density)` of arrays.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(2).density([1, 2]).to_numpy().sites
        array([1, 2])
        """
        return ProfileArrays(np.array(self.sites, dtype=np.int64), plotting.floats(self.density))

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with the columns `site` and `density`, the latter as floats.

        Raises
        ------
        ImportError
            If pandas is not installed.

        Examples
        --------
        >>> import halfline as hl
        >>> list(hl.TASEP(1).at(2).density([1, 2]).to_pandas())
        ['site', 'density']
        """
        return tables.frame(dict(zip(("site", "density"), self.to_numpy(), strict=True)))

    def to_json(self) -> str:
        """The profile with its radii and its parameters, as JSON text that `halfline.from_json` reads.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.from_json(hl.TASEP(1).at(2).density([1, 2]).to_json())["sites"]
        [1, 2]
        """
        law, question = self._source or (None, {})
        members = {"sites": self.sites, "density": self.density}
        return documents.to_json(law, "density", question | {"sites": self.sites}, members)

    def plot(self, ax: "Axes | None" = None, *, limit: bool = False, **style: Any) -> "Axes":
        """Draw the density against the site.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        limit : bool, optional
            Also draw the hydrodynamic profile of `Law.limit_density`, as a curve.
        **style
            Goes to `Axes.plot`.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        ValueError
            With `limit`, if q is 1 or more, or a count is given.
        ImportError
            If matplotlib is not installed.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(2).density([1, 2, 3]).plot().get_ylabel()
        'density'
        """
        curve = self._limit() if arguments.flag(limit, "limit") else None
        return plotting.profile(plotting.Curve(*self.to_numpy(), "density"), ax, style, curve)

    def _limit(self) -> plotting.Curve:
        if self._source is None:
            raise ValueError("this profile does not know its law; draw law.limit_density(sites) beside it")
        law, question = self._source
        if "given_count" in question:
            raise ValueError("no hydrodynamic profile is known with a given count")
        return plotting.limit_profile(law.limit_density, self.sites)

    def __repr__(self) -> str:
        return tables.text(["site", *self.sites], ["density", *self.density])

    def _repr_html_(self) -> str:
        return tables.html(("site", "density"), list(zip(self.sites, self.density, strict=True)), "density profile")
