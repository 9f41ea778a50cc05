"""The statistics of many simulated histories."""

import math
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from halfline.inputs import arguments, exact
from halfline.results import documents, plotting, tables
from halfline.storage import Stored

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_ROWS_AT_ONCE = 4096
"""The heights of so many histories are turned into floats at a time, so that the table is never copied whole."""
_SITE_STATISTICS = ("density", "density_error", "mean_height", "mean_height_error")
_UPWARD = {"density": "density", "height": "mean height", "entered": "probability"}
"""What a picture of each quantity has on its upward axis."""


def _standard_error(variance: Floats, size: int) -> Floats:
    """That of a mean, from the mean squared deviation. One history shows no spread, and gives NaN."""
    return np.sqrt(variance / (size - 1)) if size > 1 else np.full_like(variance, np.nan)


def _nothing() -> Integers:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Stored):
    """What many independent histories show at their end and on their way, as `law.simulate` gives it.

    These numbers are not certified. Their errors are statistical, and fall as one over the root of `size`.

    Attributes
    ----------
    law : Law
        The law that was simulated.
    seed : int
        The seed that gives this result again, drawn at random if you gave none.
    sites : tuple of int
        The sites that were watched, in the order asked for.
    entered : ndarray of int
        For each history, the particles that came in through the boundary, less those that left.
    heights : ndarray of int
        `heights[i, k]` is the height of history `i` at `sites[k]`, as `law.height_distribution` defines it.
    occupied : ndarray of int
        For each site, the number of histories in which it is occupied.
    jumps : int
        The jumps that were simulated in all.
    times : tuple of Fraction
        The times at which the same histories were seen too, in the order asked for.
    entered_at : ndarray of int
        `entered_at[i, j]` is the number that had entered in history `i` by `times[j]`.
    heights_at : ndarray of int
        `heights_at[i, j, k]` is its height then at `sites[k]`.
    occupied_at : ndarray of int
        `occupied_at[j, k]` is the number of histories in which that site was occupied then.

    Examples
    --------
    >>> import halfline as hl
    >>> run = hl.TASEP(1).at(5).simulate(4, sites=[1, 5], seed=1)
    >>> run.entered, run.heights[:, 1], run.density
    (array([2, 4, 3, 3]), array([1, 2, 1, 1]), array([0.75, 0.25]))
    >>> run = hl.TASEP(1).at(5).simulate(4, seed=1, times=[0, 2, 5])
    >>> run.entered_at[1]
    array([0, 3, 4])
    """

    law: Any
    seed: int
    sites: tuple[int, ...]
    entered: Integers
    heights: Integers
    occupied: Integers
    jumps: int
    times: tuple[Fraction, ...] = ()
    entered_at: Integers = field(default_factory=_nothing)
    heights_at: Integers = field(default_factory=_nothing)
    occupied_at: Integers = field(default_factory=_nothing)

    def __post_init__(self) -> None:
        # The empty tables of a run without times have their other dimensions too.
        size, times, sites = self.size, len(self.times), len(self.sites)
        shapes = {"entered_at": (size, times), "heights_at": (size, times, sites), "occupied_at": (times, sites)}
        for name, shape in shapes.items():
            object.__setattr__(self, name, getattr(self, name).reshape(shape))

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "Simulation":
        return cls(**state)

    @property
    def size(self) -> int:
        """The number of histories.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(5).simulate(100).size
        100
        """
        return len(self.entered)

    @property
    def counts(self) -> Integers:
        """For each history, the number of particles.

        Raises
        ------
        AttributeError
            If the start is infinite.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(0).at(5, initial=[3, 1]).simulate(3).counts
        array([2, 2, 2])
        """
        if not isinstance(self.law.initial, tuple):
            raise AttributeError(f"the count has no meaning from the infinite start {self.law.initial}; use entered")
        return self.entered + len(self.law.initial)

    @property
    def density(self) -> Floats:
        """For each site, the share of the histories in which it is occupied.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(5).simulate(4, sites=[1, 4], seed=1).density
        array([0.75, 0.75])
        """
        return self.occupied / self.size

    @property
    def density_at(self) -> Floats:
        """By time and site, the share of the histories in which the site was occupied.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(5, initial=[4]).simulate(4, sites=[1, 4], times=[0]).density_at
        array([[0., 1.]])
        """
        return self.occupied_at / self.size

    @property
    def density_error(self) -> Floats:
        """The standard error of `density`. It is 0 where all histories agree, and NaN if there is only one.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(5).simulate(4, sites=[1, 4], seed=1).density_error
        array([0.25, 0.25])
        """
        return _standard_error(self.density * (1 - self.density), self.size)

    @property
    def mean_height(self) -> Floats:
        """For each site, the mean of the heights.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(5).simulate(4, sites=[1, 5], seed=1).mean_height
        array([3.  , 1.25])
        """
        return np.asarray(self.heights.sum(axis=0) / self.size)

    @property
    def mean_height_error(self) -> Floats:
        """The standard error of `mean_height`.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(5).simulate(4, sites=[5], seed=1).mean_height_error
        array([0.25])
        """
        mean, squares = self.mean_height, np.zeros(len(self.sites))
        for start in range(0, self.size, _ROWS_AT_ONCE):
            squares += np.square(self.heights[start : start + _ROWS_AT_ONCE] - mean).sum(axis=0)
        return _standard_error(squares / self.size, self.size)

    def frequencies(self) -> tuple[Integers, Floats, Floats]:
        """The histogram of the number entered.

        Returns
        -------
        values : ndarray of int
            Each number from the least that occurred to the largest.
        shares : ndarray of float
            The share of the histories that had it.
        errors : ndarray of float
            The standard errors of the shares.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(5).simulate(4, seed=1).frequencies()[:2]
        (array([2, 3, 4]), array([0.25, 0.5 , 0.25]))
        """
        least = self.entered.min()
        shares = np.bincount(self.entered - least) / self.size
        return least + np.arange(len(shares)), shares, _standard_error(shares * (1 - shares), self.size)

    def to_pandas(self, by: str | None = None) -> Any:
        """The statistics as a `pandas.DataFrame`.

        Parameters
        ----------
        by : {"site", "sample", "time"}, optional
            The default is by site if any site was watched, and else by sample.

            - By site, the columns are `site`, `density`, `density_error`, `mean_height` and `mean_height_error`.
              With `times` there is a column `t` too, and a row for each time and site.
            - By sample, they are `entered` and `height_<site>`, and with `times` also `entered_at_<time>` and
              `height_<site>_at_<time>`.
            - By time, they are `t` and the `mean`, `mean_error` and `variance` of the number entered, with its
              `covariance` with the number at the end.

        Returns
        -------
        pandas.DataFrame

        Raises
        ------
        ImportError
            If pandas is not installed.

        Examples
        --------
        >>> import halfline as hl
        >>> run = hl.TASEP(1).at(5).simulate(100, sites=[1, 5])
        >>> run.to_pandas().shape, list(run.to_pandas(by="sample"))
        ((2, 5), ['entered', 'height_1', 'height_5'])
        >>> list(hl.TASEP(1).at(5).simulate(100, times=[2]).to_pandas())
        ['entered', 'entered_at_2']
        """
        if by not in (None, "site", "sample", "time"):
            raise ValueError(f'by must be "site", "sample" or "time", not {by!r}')
        layouts = {"site": by_site, "sample": _by_sample, "time": by_time}
        columns = layouts[by or ("site" if self.sites else "sample")](self)
        return tables.frame(columns | ({"t": np.array(columns["t"], float)} if "t" in columns else {}))

    def to_json(self, samples: bool = True) -> str:
        """The statistics, the parameters and the seed, as JSON text that `halfline.from_json` reads.

        Parameters
        ----------
        samples : bool
            Whether to write `entered`, `heights`, `entered_at` and `heights_at`, which have a row for each history.

        Returns
        -------
        str

        Examples
        --------
        >>> import halfline as hl
        >>> document = hl.from_json(hl.TASEP(1).at(5).simulate(4, seed=1).to_json())
        >>> document["parameters"]["seed"], document["entered"]
        (1, [2, 4, 3, 3])
        """
        statistics, histories = ["sites", *_SITE_STATISTICS], ["entered", "heights"]
        question: dict[str, Any] = {"size": self.size, "sites": self.sites, "seed": self.seed}
        if self.times:
            statistics += ["times", "density_at"]
            histories += ["entered_at", "heights_at"]
            question["times"] = self.times
        members = {name: getattr(self, name) for name in statistics + (histories if samples else [])}
        return documents.to_json(self.law, "simulate", question, members)

    def plot(
        self, ax: "Axes | None" = None, quantity: str | None = None, *, limit: bool = False, **style: Any
    ) -> "Axes":
        """Draw one statistic, with bars of one standard error.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        quantity : {"density", "height", "entered"}, optional
            The density or the mean height against the site, or the frequency of each number entered. The default
            is the density if any site was watched, and else the number entered.
        limit : bool, optional
            Also draw the limit as a curve: the hydrodynamic profile of `Law.limit_density`, the heights of that
            profile, or for the number entered the law of `Law.limit`.
        **style
            Goes to `Axes.errorbar`.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        ValueError
            If the quantity is none of these, or needs sites and none were watched; with `limit`, if none is known.
        ImportError
            If matplotlib is not installed.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.ASEP(1, 0.5).at(20).simulate(1000, sites=range(1, 20)).plot().get_ylabel()
        'density'
        """
        if quantity is None:
            quantity = "density" if self.sites else "entered"
        if quantity not in ("density", "height", "entered"):
            raise ValueError(f'quantity must be "density", "height" or "entered", not {quantity!r}')
        if quantity == "entered":
            across, values, errors = self.frequencies()
        elif not self.sites:
            raise ValueError(f"the {quantity} needs sites, as in law.simulate({self.size}, sites=range(1, 100))")
        elif quantity == "height":
            across, values, errors = np.array(self.sites), self.mean_height, self.mean_height_error
        else:
            across, values, errors = np.array(self.sites), self.density, self.density_error
        style = style if "ls" in style else {"linestyle": "none"} | style
        curve = self._limit(quantity, across) if arguments.flag(limit, "limit") else None
        ax = plotting.profile(plotting.Curve(across, values, _UPWARD[quantity]), ax, style, curve, errors)
        ax.set_xlabel("number entered" if quantity == "entered" else "site")
        return ax

    def _limit(self, quantity: str, across: Integers) -> plotting.Curve:
        if quantity == "entered":
            return plotting.limit_curve(self.law.limit(), across)
        function = self.law._limit_height if quantity == "height" else self.law.limit_density
        return plotting.limit_profile(function, self.sites)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Simulation):
            return NotImplemented
        return all(np.array_equal(getattr(self, field.name), getattr(other, field.name)) for field in fields(self))

    def __hash__(self) -> int:
        return hash((self.law, self.size, self.sites, self.seed, self.times))

    def __repr__(self) -> str:
        error = _standard_error(np.asarray(self.entered.var()), self.size)
        entered = f"mean number entered {self.entered.mean():.6g} ± {error:.2g}"
        seen = f"{len(self.sites):,} sites" + (f" and {len(self.times):,} times" if self.times else "")
        return f"<Simulation of {self.size:,} histories at {seen}, seed {self.seed}: {entered}>"


def _snapshots(run: Simulation) -> dict[Fraction, Simulation]:
    """The histories as they stood at each of the times, and at the end."""
    at_end = Simulation(run.law, run.seed, run.sites, run.entered, run.heights, run.occupied, run.jumps)
    return {
        time: replace(at_end, entered=run.entered_at[:, k], heights=run.heights_at[:, k], occupied=run.occupied_at[k])
        for k, time in enumerate(run.times)
    } | {run.law.t: at_end}


def _covariance(first: Integers, second: Integers) -> float:
    return float(np.cov(first, second)[0, 1]) if len(first) > 1 else math.nan


def entered_moments(run: Simulation) -> dict[str, float]:
    """The mean of the number entered, its standard error, and the variance."""
    variance = float(run.entered.var(ddof=1)) if run.size > 1 else math.nan
    return {"mean": float(run.entered.mean()), "mean_error": math.sqrt(variance / run.size), "variance": variance}


def by_time(run: Simulation) -> dict[str, Any]:
    """Columns with a row for each time."""
    rows = [
        {"t": time, **entered_moments(then), "covariance": _covariance(then.entered, run.entered)}
        for time, then in _snapshots(run).items()
    ]
    return {name: [row[name] for row in rows] for name in rows[0]}


def by_site(run: Simulation) -> dict[str, Any]:
    """Columns with a row for each site, at each time if there are several."""
    snapshots = _snapshots(run)
    columns: dict[str, Any] = {"t": [time for time in snapshots for _ in run.sites]} if run.times else {}
    columns["site"] = np.tile(np.array(run.sites, np.int64), len(snapshots))
    for name in _SITE_STATISTICS:
        columns[name] = np.concatenate([getattr(then, name) for then in snapshots.values()])
    return columns


def _by_sample(run: Simulation) -> dict[str, Any]:
    snapshots, columns = _snapshots(run), {}
    for suffix, then in {"": run, **{f"_at_{exact.text(time)}": snapshots[time] for time in run.times}}.items():
        columns[f"entered{suffix}"] = then.entered
        columns |= {f"height_{site}{suffix}": then.heights[:, k] for k, site in enumerate(run.sites)}
    return columns
